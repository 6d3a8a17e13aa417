#include "accompany/level_follower.hpp"

namespace conchordal {
namespace {

constexpr Seconds kUpdate{0.05};
constexpr Seconds kOwnMemory{8};
constexpr Seconds kSongReach{3};  // to either side
constexpr Seconds kGainSmoothing{0.04};
/// The voices go down with a song that falls this far under its usual power (18 dB).
constexpr double kDipPower = 0.016;
constexpr Decibels kQuietestOwn{-50};
constexpr double kMostGain = 30;

}  // namespace

double LevelFollower::follow(std::span<const float> voices, InputKind kind, Decibels balance) noexcept {
    meter_.add(voices);
    if (kind == InputKind::speech) bed_.hear(voices);
    const Seconds now = to_seconds(frames_, rate_);
    if (now >= kUpdate * static_cast<double>(updates_)) update(now, kind, balance);
    const auto frames = static_cast<FrameCount>(voices.size() / 2);
    frames_ += frames;
    return gain_ = std::lerp(wanted_, gain_, retention(to_seconds(frames, rate_), kGainSmoothing));
}

double LevelFollower::gain_for(double loudness) const noexcept {
    return std::min(kMostGain, std::sqrt(loudness * own_count_ / own_sum_));
}

void LevelFollower::update(Seconds now, InputKind kind, Decibels balance) noexcept {
    if (const std::optional<Decibels> own = meter_.momentary(); own && *own > kQuietestOwn) {
        const double kept = retention(kUpdate, kOwnMemory);
        own_sum_ = kept * own_sum_ + to_gain(2 * *own);
        own_count_ = kept * own_count_ + 1;
    }
    if (kind == InputKind::drone) {
        // The piece is the voices' own. A balance that is not the usual one still counts.
        wanted_ = to_gain(balance - kUsualBalance);
    } else if (kind == InputKind::speech) {
        const bool is_first = speech_loudness_ == 0;
        if (is_first || !speech_.long_pause_at(now))
            speech_loudness_ =
                ear_.between(now - kSongReach, now + (is_first ? kLongestLookahead : kSongReach)).loudness;
        wanted_ = bed_.gain(now, kUpdate, gain_for(speech_loudness_) * to_gain(kUsualBalance)) *
                  to_gain(balance - kUsualBalance);
    } else {
        const SongEar::Stretch around = ear_.between(now - kSongReach, now + kSongReach);
        // A singer or a drummer leaves gaps, through which the voices go on.
        const Seconds patience = kind == InputKind::song ? Seconds{0.12} : Seconds{1.2};
        const double near = ear_.between(now - patience, now + patience).peak_power;
        const double dip = around.power > 0 ? std::min(1.0, near / (kDipPower * around.power)) : 0;
        wanted_ = gain_for(dip * around.loudness) * to_gain(balance);
    }
    if (updates_++ == 0) gain_ = wanted_;
}

}  // namespace conchordal
