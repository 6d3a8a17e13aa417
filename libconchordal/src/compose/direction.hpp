#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "compose/settings.hpp"

namespace conchordal {

/// The value of evenly spread points at `share` of their way. There is at least one.
double along_curve(std::span<const double> points, double share) noexcept;

/// A drawn curve, spread from `start` to the end of the piece.
struct TensionCurve {
    std::span<const double> points;  ///< Empty if none is drawn.
    Seconds start;

    /// A piece with no known `end` goes through the curve again and again.
    [[nodiscard]] std::optional<double> at(Seconds time, std::optional<Seconds> end) const noexcept;
};

/// What is asked of the roles at present. The timeline and the keys change it.
struct Directions {
    double bpm = 100;
    Metre metre;
    bool bpm_is_given = false;  ///< If not, the beat of an input replaces it.
    bool metre_is_given = false;
    Taste taste;

    std::optional<Hz> home;
    std::optional<Mode> mode;
    std::span<const Cents> scale;
    std::uint32_t key_changes = 0;

    TensionCurve curve;
    TensionCurve earlier_curve;  ///< It fades into `curve` over `curve_fade`.
    Seconds curve_fade;
    double tension_shift = 0;  ///< A performer's.

    [[nodiscard]] bool draws_tension() const noexcept { return !curve.points.empty(); }
    /// `undrawn` holds where there is no curve.
    [[nodiscard]] double tension(Seconds time, std::optional<Seconds> end, double undrawn) const noexcept;
};

}  // namespace conchordal
