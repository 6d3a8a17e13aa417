#pragma once

#include <string_view>
#include <vector>

#include "compose/patterns/grid.hpp"
#include "core/fixed_vector.hpp"
#include "core/random.hpp"

namespace conchordal {

/// One note of a pattern. Its sign says what is played, and each role has its own.
struct Stroke {
    BeatTime start;
    BeatTime length;
    char sign = 'x';
};

using Strokes = FixedVector<Stroke, 64>;

/// A rhythm with a contour, for any chord. Its times count pulses.
struct Pattern {
    int pulses = 4;  ///< In each bar.
    bool is_compound = false;
    std::vector<std::vector<Stroke>> bars;

    /// Its bar for bar `index` of a section, made to fit `grid`, with times in beats.
    [[nodiscard]] Strokes strokes(const PulseGrid& grid, int index) const noexcept;
};

/// Reads a text such as "1- .5 8- .>": a word for each pulse, which its signs share evenly. `.` rests and `-`
/// holds. `|` divides bars, and "6/8:" in front marks compound time. Throws if a sign is not in `signs`.
Pattern parse_pattern(std::string_view text, std::string_view signs);

/// Patterns that are played together: one for most roles, and one for each drum of a kit.
struct Figure {
    struct Lane {
        int drum = 0;  ///< An index into `kDrums`.
        Pattern pattern;
    };

    std::vector<Lane> lanes;

    [[nodiscard]] double strokes_per_pulse() const noexcept;
    /// The share of its strokes that come off the beat and are followed by none on it.
    [[nodiscard]] double syncopation() const noexcept;
};

/// Among the figures that suit the grid best, the one nearest to a `density` and a `syncopation` from 0 to 1.
/// `taste` adds a liking for some. There is at least one figure.
const Figure& choose_figure(const std::vector<Figure>& figures, const PulseGrid& grid, double density,
                            double syncopation, Random taste) noexcept;

}  // namespace conchordal
