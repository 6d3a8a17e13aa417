#pragma once

#include <span>
#include <vector>

#include "hearing/pitch/frame.hpp"
#include "hearing/pitch/peak_finder.hpp"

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
    float fall = 0;        ///< The same a moment earlier.

    [[nodiscard]] float strength() const noexcept { return loudness * clarity; }
};

/// Weighs the peaks of each frame against the frames around it.
class HeardPartials {
public:
    /// How far `earlier` and `later` lie from `now`: about where their windows stop overlapping.
    static constexpr Seconds kMoment{0.1};

    HeardPartials(std::size_t most_peaks, Seconds hop);

    /// In rising order, valid until the next call.
    std::span<const HeardPartial> hear(const PeakFinder& finder, const PitchFrame& earlier,
                                       const PitchFrame& now, const PitchFrame& later) noexcept;

private:
    std::vector<HeardPartial> partials_;
    float forgetting_;  // decibels per hop
    float reference_db_ = kSilentDb;
};

}  // namespace conchordal
