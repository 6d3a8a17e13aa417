#include "accompany/song_ear.hpp"

#include <algorithm>
#include <utility>

namespace conchordal {
namespace {

constexpr Seconds kStep = ChromaTracker::kHop;
/// By then the whole beat network has judged a beat.
constexpr Seconds kSettledAfter{2.5};
constexpr int kHomeWindows = 24;       // a little more than the usual lookahead
constexpr float kSilentPower = 1e-7F;  // -70 dBFS
/// What lies 20 dB under the loudest moment of a stretch is a pause, and stays out of its loudness.
constexpr double kPausePower = 0.01;

float one_pole_share(Hz corner, Hz rate) {
    return static_cast<float>(1 - std::exp(-kTau * (corner / rate)));
}

}  // namespace

SongEar::SongEar(Hz rate, std::size_t hop_frames)
    : rate_(rate),
      beats_(rate),
      chroma_(rate),
      melody_(rate),
      loudness_(2, rate),
      home_finder_(rate, hop_frames, kHomeWindows),
      hop_(hop_frames),
      low_share_(one_pole_share(Hz{400}, rate)),
      high_share_(one_pole_share(Hz{2500}, rate)) {
    // A band must be in tune from the first bar, wherever the song lies.
    chroma_.forget_concert_pitch();
}

void SongEar::hear(std::span<const float> mono, std::span<const float> stereo) noexcept {
    if (known_beats_.empty()) beats_.hear(mono);
    chroma_.hear(mono, [this](const ChromaFrame& frame) {
        tuning_ = chroma_.tuning() + Cents{100} * std::round((tuning_ - chroma_.tuning()) / Cents{100});
        chromas_[static_cast<std::size_t>(chroma_count_++) % kKept] = frame.renamed(tuning_);
    });
    melody_.hear(mono);
    loudness_.add(stereo);
    for (std::size_t i = 0; i < mono.size() && !home_finder_.is_done(); ++i) {
        hop_[hop_filled_++] = mono[i];
        if (hop_filled_ == hop_.size()) home_finder_.hear(hop_);
        hop_filled_ %= hop_.size();
    }
    for (const float sample : mono) {
        under_high_ += high_share_ * (sample - under_high_);
        float voice = under_high_;
        for (float& under : under_low_) {
            under += low_share_ * (voice - under);
            voice -= under;
        }
        sums_.power += sample * sample;
        sums_.voice_power += voice * voice;
    }
    summed_ += mono.size();
    frames_ += static_cast<FrameCount>(mono.size());
    if (heard() < kStep * static_cast<double>(level_count_ + 1)) return;
    if (known_beats_.empty()) steady_beats_.settle(beats_, heard() - kSettledAfter);
    const auto count = static_cast<float>(std::exchange(summed_, 0));
    const std::optional<Decibels> momentary = loudness_.momentary();
    const Level sums = std::exchange(sums_, {});
    levels_[static_cast<std::size_t>(level_count_++) % kKept] = {
        sums.power / count, sums.voice_power / count,
        momentary ? static_cast<float>(to_gain(2 * *momentary)) : 2 * sums.power / count};
}

std::optional<Beat> SongEar::beat_after(Seconds time) const noexcept {
    if (known_beats_.empty()) return steady_beats_.next_after(beats_, time);
    const auto next = std::partition_point(known_beats_.begin(), known_beats_.end(),
                                           [time](const Beat& beat) { return beat.time <= time; });
    return next == known_beats_.end() ? std::nullopt : std::optional(*next);
}

SongEar::Stretch SongEar::between(Seconds from, Seconds to) const noexcept {
    Stretch stretch;
    add_chroma(stretch, from, to);
    add_levels(stretch, from, to);
    return stretch;
}

void SongEar::add_chroma(Stretch& stretch, Seconds from, Seconds to) const noexcept {
    const std::int64_t oldest = std::max<std::int64_t>(0, chroma_count_ - std::int64_t{kKept});
    const std::int64_t first = std::max<std::int64_t>(oldest, std::llround(from / kStep));
    const std::int64_t last = std::max<std::int64_t>(first, std::llround(to / kStep));
    const ChromaFrame newest = chroma_.newest().renamed(tuning_);
    ChromaFrame& mean = stretch.chroma;
    std::array<float, 12> squares{};
    float frames = 0;
    float weights = 0;
    for (std::int64_t step = first; step <= std::min(last, std::max(first, chroma_count_)); ++step) {
        const ChromaFrame& frame =
            step < chroma_count_ ? chromas_[static_cast<std::size_t>(step) % kKept] : newest;
        const Level& level = levels_[static_cast<std::size_t>(std::clamp<std::int64_t>(
                                         step, 0, std::max<std::int64_t>(level_count_ - 1, 0))) %
                                     kKept];
        if (level.power < kSilentPower) continue;
        const float weight = 0.05F + frame.tonality;
        for (std::size_t i = 0; i < squares.size(); ++i) {
            mean.tones[i] += weight * frame.tones[i];
            mean.bass[i] += weight * frame.bass[i];
            squares[i] += weight * frame.tones[i] * frame.tones[i];
        }
        mean.tonality += frame.tonality;
        weights += weight;
        ++frames;
    }
    if (frames == 0) return;
    mean.tonality /= frames;
    for (std::size_t i = 0; i < squares.size(); ++i) {
        mean.tones[i] /= weights;
        mean.bass[i] /= weights;
        stretch.change += std::max(0.0F, squares[i] / weights - mean.tones[i] * mean.tones[i]);
    }
}

void SongEar::add_levels(Stretch& stretch, Seconds from, Seconds to) const noexcept {
    if (level_count_ == 0) return;
    const std::int64_t oldest = std::max<std::int64_t>(0, level_count_ - std::int64_t{kKept});
    const std::int64_t first = std::clamp<std::int64_t>(std::llround(from / kStep), oldest, level_count_ - 1);
    const std::int64_t last = std::clamp<std::int64_t>(std::llround(to / kStep) - 1, first, level_count_ - 1);
    const auto at = [this](std::int64_t step) -> const Level& {
        return levels_[static_cast<std::size_t>(step) % kKept];
    };
    double loudest = 0;
    for (std::int64_t step = first; step <= last; ++step) {
        const Level& level = at(step);
        stretch.power += level.power / static_cast<double>(last - first + 1);
        stretch.voice_power += level.voice_power / static_cast<double>(last - first + 1);
        stretch.peak_power = std::max<double>(stretch.peak_power, level.power);
        if (level.power >= kSilentPower) stretch.audible += kStep.value;
        loudest = std::max<double>(loudest, level.loudness);
    }
    double counted = 0;
    for (std::int64_t step = first; step <= last; ++step) {
        if (at(step).loudness < kPausePower * loudest) continue;
        stretch.loudness += at(step).loudness;
        ++counted;
    }
    stretch.loudness /= std::max(counted, 1.0);
}

}  // namespace conchordal
