#pragma once

#include <cmath>
#include <span>

namespace conchordal {

/// In metres: x ahead, y to the left and z up.
struct Position {
    double x = 0;
    double y = 0;
    double z = 0;

    /// From three numbers.
    static Position of(std::span<const double> xyz) noexcept { return {xyz[0], xyz[1], xyz[2]}; }

    friend constexpr bool operator==(Position, Position) = default;
    friend constexpr Position operator+(Position a, Position b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
    friend constexpr Position operator-(Position a, Position b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
    friend constexpr Position operator*(double k, Position a) { return {k * a.x, k * a.y, k * a.z}; }
};

constexpr double dot(Position a, Position b) noexcept {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

constexpr double squared_distance(Position a, Position b) noexcept {
    return dot(a - b, a - b);
}

inline double metres_between(Position a, Position b) noexcept {
    return std::sqrt(squared_distance(a, b));
}

/// A voice has its own level at this distance, and is no louder when it is nearer.
inline constexpr double kNearMetres = 1;

/// The share of a voice's amplitude that arrives directly.
constexpr double direct_gain(double metres) noexcept {
    return metres > kNearMetres ? kNearMetres / metres : 1;
}

}  // namespace conchordal
