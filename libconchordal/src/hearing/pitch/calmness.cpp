#include "hearing/pitch/calmness.hpp"

#include <algorithm>

#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

/// Noise has peaks everywhere, all the time, but few that stand out by this much.
constexpr float kTonalContrast = 13;

}  // namespace

Calmness::Calmness(const CalmnessSettings& settings, const PeakSettings& peaks, const Log2Space& space,
                   Seconds hop)
    : peaks_(peaks),
      reach_(std::max(0.5F, static_cast<float>(space.bins(settings.reach)))),
      released_weight_(static_cast<float>(settings.released_weight)),
      scene_retention_(static_cast<float>(retention(hop, settings.scene_span / 2))),
      retention_(round_up_to_lanes(space.size()), static_cast<float>(retention(hop, settings.note_span / 2))),
      sounding_(retention_.size()),
      calmness_(retention_.size()),
      power_(retention_.size()) {}

bool Calmness::mark_sounding(std::span<const SpectralPeak> raw_peaks, std::size_t bins) noexcept {
    std::fill(sounding_.begin(), sounding_.end(), 0.0F);
    bool any = false;
    for (const SpectralPeak& peak : raw_peaks) {
        if (peak.prominence < peaks_.prominence.value || peak.contrast < kTonalContrast) continue;
        const auto first = static_cast<std::size_t>(std::max(0.0F, peak.bin - reach_ + 1));
        const std::size_t last = std::min(bins - 1, static_cast<std::size_t>(peak.bin + reach_));
        for (std::size_t bin = first; bin <= last; ++bin) sounding_[bin] = 1;
        any = true;
    }
    return any;
}

void Calmness::hear(std::span<const SpectralPeak> raw_peaks, std::span<const float> amplitudes) noexcept {
    const bool sounds = mark_sounding(raw_peaks, amplitudes.size());
    smooth_towards(sounding_, retention_.data(), calmness_.data());

    float weighted = 0;
    float total = 0;
    for (std::size_t bin = 0; bin < amplitudes.size(); ++bin) {
        const float on = sounding_[bin];
        power_[bin] = on * amplitudes[bin] * amplitudes[bin] + (1 - on) * scene_retention_ * power_[bin];
        const float weight = power_[bin] * (on + (1 - on) * released_weight_);
        weighted += weight * calmness_[bin];
        total += weight;
    }
    if (raw_peaks.empty()) return;  // silence says nothing about the music
    const float now = sounds && total > 0 ? weighted / total : 0;
    scene_ = now + scene_retention_ * (scene_ - now);
}

}  // namespace conchordal
