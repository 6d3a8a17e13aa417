#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>

namespace conchordal::orbit {

/// In the order of Fractal Music Generator's indices.
enum class Fractal {
    mandelbrot,
    burning_ship,
    tricorn,
    rectangle,
    klingon,
    crown,
    frog,
    mandelship,
    frankenstein,
    logistic
};

inline constexpr std::array<std::string_view, 10> kFractalNames{
    "mandelbrot", "burning-ship", "tricorn",    "rectangle",    "klingon",
    "crown",      "frog",         "mandelship", "frankenstein", "logistic"};

constexpr std::string_view name_of(Fractal fractal) {
    return kFractalNames[static_cast<std::size_t>(fractal)];
}

/// The power to which one step raises a large |z|.
constexpr int degree_of(Fractal fractal) {
    constexpr std::array<int, kFractalNames.size()> kDegrees{2, 2, 2, 3, 3, 3, 3, 4, 3, 2};
    return kDegrees[static_cast<std::size_t>(fractal)];
}

/// A point has escaped once |z|² reaches this.
inline constexpr double kEscapeNorm = 4;

struct Complex {
    double x = 0;
    double y = 0;

    friend bool operator==(Complex, Complex) = default;
};

/// A range of one coordinate. It may run backwards.
struct Window {
    double from = 0;
    double to = 0;

    [[nodiscard]] bool holds(double value) const noexcept {
        return (from <= value && value <= to) || (to <= value && value <= from);
    }
};

/// The linear map that takes `source` to `target`, without clamping.
inline double rescale(double value, Window source, Window target) noexcept {
    return (target.to - target.from) * (value - source.from) / (source.to - source.from) + target.from;
}

/// One step of a fractal's formula.
Complex step(Fractal fractal, Complex z, Complex c) noexcept;

/// What is known of the orbit that starts at z = c. Its points are not stored: they cost less to
/// compute again, and so an orbit can be handed to the audio thread by value.
struct Orbit {
    Fractal fractal = Fractal::mandelbrot;
    Complex c;
    int points = 0;        ///< Those before the escape.
    bool escapes = false;  ///< Before the last iteration.
    Window x;              ///< The range of the points.
    Window y;
    Complex mean;
};

Orbit trace(Fractal fractal, Complex c, int iterations) noexcept;

/// Walks round an orbit, from its last point back to its first.
class OrbitCursor {
public:
    OrbitCursor() = default;
    explicit OrbitCursor(const Orbit& orbit) noexcept
        : fractal_(orbit.fractal), c_(orbit.c), z_(orbit.c), points_(orbit.points) {}

    [[nodiscard]] Complex point() const noexcept { return z_; }
    [[nodiscard]] int index() const noexcept { return index_; }

    void advance() noexcept {
        index_ = index_ + 1 < points_ ? index_ + 1 : 0;
        z_ = index_ == 0 ? c_ : step(fractal_, z_, c_);
    }

private:
    Fractal fractal_ = Fractal::mandelbrot;
    Complex c_;
    Complex z_;
    int points_ = 0;
    int index_ = 0;
};

/// The pan of a point, from -1 at the orbit's least x to 1 at its greatest.
inline double pan_of(const Orbit& orbit, double x) noexcept {
    return orbit.x.to > orbit.x.from ? rescale(x, orbit.x, {-1, 1}) : 0;
}

/// A point near `c`, with few decimals, that `suits`.
std::optional<Complex> find_nearby(Complex c, const std::function<bool(Complex)>& suits);

}  // namespace conchordal::orbit
