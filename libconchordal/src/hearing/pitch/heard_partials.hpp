#pragma once

#include <span>
#include <vector>

#include "core/log2_space.hpp"
#include "hearing/pitch/frame.hpp"
#include "hearing/pitch/settings.hpp"

namespace conchordal {

/// An unsmoothed peak, weighed as a possible partial of a note.
struct HeardPartial {
    float hz = 0;
    float db = 0;
    float amplitude = 0;
    float resolution = 0;  ///< In Hz.
    float loudness = 0;    ///< From 0 at the edge of hearing to 1 for the strongest partial of late.
    float clarity = 0;     ///< From 0 for a peak such as noise has to 1 for a clean sine.
    float steadiness = 0;  ///< 1 if it has the same frequency a moment earlier or later.
    float rise = 0;        ///< Decibels by which its bin is louder a moment later.

    [[nodiscard]] float strength() const noexcept { return loudness * clarity; }
};

/// Weighs the peaks of each frame against the frames around it.
class HeardPartials {
public:
    /// How far `earlier` and `later` lie from `now`: about where their windows stop overlapping.
    static constexpr Seconds kMoment{0.1};

    HeardPartials(const VqtSettings& settings, Seconds hop);

    /// `now` must stay as it is while the results are in use.
    void hear(const PitchFrame& earlier, const PitchFrame& now, const PitchFrame& later) noexcept;

    /// In rising order.
    [[nodiscard]] std::span<const HeardPartial> partials() const noexcept { return partials_; }
    /// Of whatever sounds there, on the scale of a partial's `loudness`.
    [[nodiscard]] float loudness_at(float hz) const noexcept;

private:
    [[nodiscard]] float loudness_of(float db) const noexcept;

    Log2Space space_;
    std::vector<float> resolutions_;
    std::span<const float> spectrum_;
    std::vector<HeardPartial> partials_;
    float forgetting_;  // decibels per hop
    float reference_db_ = kSilentDb;
};

}  // namespace conchordal
