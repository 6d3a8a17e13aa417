#include "hearing/pitch/calmness.hpp"

#include <algorithm>

#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

/// Noise has peaks everywhere, all the time, but few that stand out by this much.
constexpr float kTonalContrast = 13;
/// Sound 40 dB under the music of the last seconds is a pause, whatever hisses or hums in it.
constexpr float kPausePower = 1e-4F;
constexpr Seconds kLoudnessMemory{4};

}  // namespace

Calmness::Calmness(const CalmnessSettings& settings, const PeakSettings& peaks, const Log2Space& space,
                   Seconds hop)
    : peaks_(peaks),
      reach_(std::max(0.5F, static_cast<float>(space.bins(settings.reach)))),
      released_weight_(static_cast<float>(settings.released_weight)),
      scene_retention_(static_cast<float>(retention(hop, settings.scene_span / 2))),
      loudest_retention_(static_cast<float>(retention(hop, kLoudnessMemory))),
      retention_(round_up_to_lanes(space.size()), static_cast<float>(retention(hop, settings.note_span / 2))),
      sounding_(retention_.size()),
      calmness_(retention_.size()),
      power_(retention_.size()) {}

void Calmness::mark_sounding(std::span<const SpectralPeak> raw_peaks, std::size_t bins) noexcept {
    std::fill(sounding_.begin(), sounding_.end(), 0.0F);

    for (const SpectralPeak& peak : raw_peaks) {
        if (peak.prominence < peaks_.prominence.value || peak.contrast < kTonalContrast) continue;
        const auto first = static_cast<std::size_t>(std::max(0.0F, peak.bin - reach_ + 1));
        const std::size_t last = std::min(bins - 1, static_cast<std::size_t>(peak.bin + reach_));
        for (std::size_t bin = first; bin <= last; ++bin) sounding_[bin] = 1;
    }
}

void Calmness::hear(std::span<const SpectralPeak> raw_peaks, std::span<const float> amplitudes) noexcept {
    mark_sounding(raw_peaks, amplitudes.size());
    smooth_towards(sounding_, retention_.data(), calmness_.data());

    float weighted = 0;
    float total = 0;
    float sounding_power = 0;
    for (std::size_t bin = 0; bin < amplitudes.size(); ++bin) {
        const float on = sounding_[bin];
        const float power = on * amplitudes[bin] * amplitudes[bin];
        const float released = (1 - on) * scene_retention_ * power_[bin];
        const float weight = power + released_weight_ * released;
        power_[bin] = power + released;
        weighted += weight * calmness_[bin];
        total += weight;
        sounding_power += power;
    }
    loudest_ = std::max(sounding_power, loudest_retention_ * loudest_);
    if (sounding_power <= kPausePower * loudest_) return;  // a pause says nothing about the music
    const float now = weighted / total;
    scene_ = now + scene_retention_ * (scene_ - now);
}

}  // namespace conchordal
