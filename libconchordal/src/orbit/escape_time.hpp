#pragma once

#include <cstddef>
#include <vector>

#include "orbit/fractal.hpp"

namespace conchordal::orbit {

/// Samples of the plane, in rows from the top.
struct Grid {
    Complex corner;    ///< The top left sample.
    double pitch = 1;  ///< From one sample to the next.
    std::size_t width = 0;
    std::size_t height = 0;

    [[nodiscard]] Complex at(double column, double row) const noexcept {
        return {corner.x + column * pitch, corner.y - row * pitch};
    }
    /// The inverse of `at`: a column and a row.
    [[nodiscard]] Complex place_of(Complex z) const noexcept {
        return {(z.x - corner.x) / pitch, (corner.y - z.y) / pitch};
    }
};

/// The escape time of a point that holds.
inline constexpr float kHolds = -1;

struct EscapeOptions {
    int iterations = 100;
    /// Fractional times, which run on without a step from one band to the next.
    bool smooth = false;
    /// Stop on a point that is sure to hold. The result is the same either way.
    bool shortcuts = true;
    int threads = 1;
};

/// For each sample, the number of points that its orbit has before it escapes, or `kHolds`.
std::vector<float> escape_times(Fractal fractal, const Grid& grid, const EscapeOptions& options);

}  // namespace conchordal::orbit
