#pragma once

#include <span>

#include "dsp/simd.hpp"
#include "hearing/pitch/settings.hpp"

namespace conchordal {

/// Averages the spectrum over time: longer in the bass, which moves slowly, and in calm music,
/// where flicker is worse than lag.
class AdaptiveSmoothing {
public:
    AdaptiveSmoothing(const SmoothingSettings& settings, std::size_t bins, Seconds hop);

    /// The arrays are aligned and padded to a multiple of `kLanes`.
    void hear(const float* amplitudes, const float* bin_calmness, float scene_calmness) noexcept;
    [[nodiscard]] std::span<const float> amplitudes() const noexcept { return state_; }

private:
    SmoothingSettings settings_;
    AlignedVector<float> spans_;  // in hops, before calmness
    AlignedVector<float> state_;
};

}  // namespace conchordal
