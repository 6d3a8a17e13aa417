#include "hearing/pitch/smoothing.hpp"

#include "hearing/pitch/spectrum_kernels.hpp"

namespace conchordal {

AdaptiveSmoothing::AdaptiveSmoothing(const SmoothingSettings& settings, std::size_t bins, Seconds hop)
    : settings_(settings), spans_(round_up_to_lanes(bins)), state_(spans_.size()) {
    for (std::size_t bin = 0; bin < bins; ++bin) {
        const double height = static_cast<double>(bin) / static_cast<double>(bins - 1);
        spans_[bin] = static_cast<float>(settings.base / hop *
                                         std::lerp(settings.bass_factor, settings.treble_factor, height));
    }
}

void AdaptiveSmoothing::hear(const float* amplitudes, const float* bin_calmness,
                             float scene_calmness) noexcept {
    const double range = settings_.calm_factor - settings_.energetic_factor;
    const SmoothingStep step{.spans = spans_.data(),
                             .calmness = bin_calmness,
                             .factor = static_cast<float>(settings_.energetic_factor +
                                                          range * (1 - settings_.per_note) * scene_calmness),
                             .factor_per_calmness = static_cast<float>(range * settings_.per_note),
                             .attack = static_cast<float>(settings_.attack),
                             .release = static_cast<float>(settings_.release)};
    smooth_bins(step, amplitudes, state_.size(), state_.data());
}

}  // namespace conchordal
