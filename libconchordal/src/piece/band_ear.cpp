#include "piece/band_ear.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

constexpr Seconds kEarHop{0.064};
constexpr Seconds kLoudnessMemory{3};
/// The amplitude at which a sound is half heard.
constexpr double kFaintSound = 0.002;
constexpr Seconds kHeldLongEnough{0.4};
constexpr Cents kSteadyTone{12};
/// A tone with a smaller share of the others' fundamentals is one of a crowd, and nothing to make room for.
constexpr double kLeastShare = 0.3;

std::size_t hop_ticks(Hz rate) {
    return std::max<std::size_t>(1, static_cast<std::size_t>(to_frames(kEarHop, rate)) / kTickFrames);
}

}  // namespace

BandEar::BandEar(Hz rate, bool has_others)
    : hop_time_(to_seconds(static_cast<FrameCount>(hop_ticks(rate) * kTickFrames), rate)),
      hop_(hop_ticks(rate) * kTickFrames),
      retention_(retention(to_seconds(kTickFrames, rate), kLoudnessMemory)) {
    if (has_others)
        analysis_.emplace(Log2Space::spanning(Hz{50}, std::min(Hz{4000}, 0.45 * rate), 96), rate, hop_time_);
}

void BandEar::hear(const Tick& band, const Tick& voices, const Tick& input) noexcept {
    // A few samples of each tick tell a level well enough.
    constexpr std::size_t kStride = 13;
    float power = 0;
    for (std::size_t i = 0; i < kTickFrames; i += kStride) power += band[i] * band[i];
    band_power_ = std::lerp(static_cast<double>(power) * kStride / kTickFrames, band_power_, retention_);
    if (!analysis_) return;
    for (std::size_t i = 0; i < kTickFrames; ++i) hop_[filled_ + i] = voices[i] + input[i];
    filled_ = (filled_ + kTickFrames) % hop_.size();
    if (filled_ == 0) track(analysis_->finder.find(analysis_->spectrum.hear(hop_)));
}

double BandEar::clarity() const noexcept {
    return band_power_ / (band_power_ + kFaintSound * kFaintSound);
}

void BandEar::track(std::span<const Partial> partials) noexcept {
    float strongest = 0;
    for (const Partial& partial : partials) strongest = std::max(strongest, partial.amplitude);
    FixedVector<Track, 24> found;
    for (const Partial& partial : partials) {
        if (partial.amplitude < std::max<double>(kFaintSound, 0.15 * strongest)) continue;
        const Pitch pitch = pitch_of(Hz{partial.hz});
        const auto explains = [&](const Track& lower) {
            const double ratio = std::exp2((pitch - lower.pitch) / kOctave);
            return ratio > 1.5 && std::abs(ratio / std::round(ratio) - 1) < 0.012;
        };
        if (std::ranges::any_of(found, explains)) continue;
        const Track* before = std::ranges::find_if(
            tracks_, [pitch](const Track& old) { return magnitude(old.pitch - pitch) < kSteadyTone; });
        found.push_back(
            {pitch, partial.amplitude, before == tracks_.end() ? Seconds{0} : before->age + hop_time_});
    }
    tracks_ = found;
}

BandEar::HeldTones BandEar::held_tones() const noexcept {
    double all = 0;
    for (const Track& track : tracks_) all += track.amplitude;
    HeldTones held;
    for (const Track& track : tracks_) {
        if (track.age >= kHeldLongEnough && track.amplitude >= kLeastShare * all) held.push_back(track.pitch);
    }
    return held;
}

}  // namespace conchordal
