#pragma once

#include <span>

#include "core/log2_space.hpp"
#include "hearing/pitch/frame.hpp"
#include "hearing/pitch/settings.hpp"

namespace conchordal {

/// How long pitches stay, from 0 (just arrived) to 1 (held). It hears only the unsmoothed spectrum,
/// so the smoothing that it steers cannot feed back into it.
class Calmness {
public:
    Calmness(const CalmnessSettings& settings, const PeakSettings& peaks, const Log2Space& space,
             Seconds hop);

    /// `amplitudes` has a value for each bin.
    void hear(std::span<const SpectralPeak> raw_peaks, std::span<const float> amplitudes) noexcept;

    /// Padded to a multiple of `kLanes`.
    [[nodiscard]] std::span<const float> bins() const noexcept { return calmness_; }
    [[nodiscard]] float scene() const noexcept { return scene_; }

private:
    void mark_sounding(std::span<const SpectralPeak> raw_peaks, std::size_t bins) noexcept;

    PeakSettings peaks_;
    float reach_;  // in bins
    float released_weight_;
    float scene_retention_;
    float loudest_retention_;
    AlignedVector<float> retention_;
    AlignedVector<float> sounding_;  // 1 near a peak, else 0
    AlignedVector<float> calmness_;
    AlignedVector<float> power_;  // now, or fading from when the bin last sounded
    float loudest_ = 0;           // power, fading
    float scene_ = 0;
};

}  // namespace conchordal
