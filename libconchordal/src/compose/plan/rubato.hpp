#pragma once

#include <algorithm>

#include "core/random.hpp"
#include "score/bar.hpp"

namespace conchordal {

/// How beats lengthen at cadences.
struct Rubato {
    /// The beats before the last bar over which a piece slows down.
    static constexpr int kClosingBeats = 6;
    /// A bar so near the end must know it.
    static constexpr int kClosingBars = 2;

    /// What a phrase and the close add, in beats.
    static double beats_per_phrase(double rubato) noexcept { return 0.7 * rubato; }
    static double closing_beats(double rubato) noexcept { return slowest(rubato) * (kClosingBeats + 1) / 2; }

    /// How many times longer than usual a beat of `bar` is. Beats count from 0.
    static double stretch(const BarHeading& bar, int beat, double rubato, std::uint64_t seed) noexcept {
        const int beats = bar.metre.beats();
        double extra = bar.ends_phrase() && beat >= beats - 2 ? beats_per_phrase(rubato) / 2 : 0;
        if (bar.bars_to_end && *bar.bars_to_end <= kClosingBars) {
            const int to_arrival = *bar.bars_to_end * beats - beat;
            extra = slowest(rubato) * std::clamp(kClosingBeats + 1 - to_arrival, 0, kClosingBeats) /
                    kClosingBeats;
            // With no wandering, since the last chord must come in time.
            return 1 + extra;
        }
        Random wander(~seed, static_cast<std::uint64_t>(bar.number) * kMostBeatsInBar +
                                 static_cast<std::uint64_t>(beat));

        return (1 + extra) * (1 + 1.1 * std::max(0.0, rubato - 0.5) * wander.uniform(-1, 1));
    }

private:
    static double slowest(double rubato) noexcept { return std::min(1.5 * rubato, 0.45); }
};

}  // namespace conchordal
