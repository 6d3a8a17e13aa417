#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hearing/timbre/intervals.hpp"

namespace conchordal {

/// An interval at which partials of two notes meet.
struct TimbreWell {
    Cents interval;
    double depth = 0;
};

/// The first partials of the harmonic series, with partial k at 1/k.
HeardTimbre harmonic_timbre() noexcept;

/// The sibling projection with a timbre's own partials as the series: a well at the ratio of each pair.
/// Faint wells of the harmonic series fill the gaps, so that a timbre of few partials still has chords.
class TimbreWells {
public:
    /// Each timbre counts by its share of the weights, which must be positive.
    explicit TimbreWells(std::span<const WeightedTimbre> band);

    /// The same wells as classes, where those that lie a whole number of periods apart add up.
    [[nodiscard]] TimbreWells folded(Cents period) const;
    /// For each pair of partials, the deepest place nearby and the depth of all wells together there.
    [[nodiscard]] std::vector<TimbreWell> floors() const;
    /// The distance, which is between classes once the wells are folded.
    [[nodiscard]] Cents apart(Cents a, Cents b) const noexcept;

private:
    [[nodiscard]] Cents offset(Cents from, Cents to) const noexcept;

    std::vector<TimbreWell> wells_;
    std::optional<Cents> period_;
};

}  // namespace conchordal
