#pragma once

#include <cmath>

namespace conchordal {

/// The part of a body's sound that is inherited, with mutation, from parent to child.
struct Timbre {
    double brightness = 0.5;
    double stiffness = 0;
    double damping = 0;

    friend bool operator==(const Timbre&, const Timbre&) = default;
};

/// What the brightness does to a partial at `ratio` times the pitch: nothing at 0.5.
inline double tilt(const Timbre& timbre, double ratio) noexcept {
    return std::pow(ratio, 1 - 4 * (1 - timbre.brightness) * (1 - timbre.brightness));
}

}  // namespace conchordal
