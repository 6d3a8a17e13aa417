#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "compose/settings.hpp"

namespace conchordal::growth {

/// A drawn curve, spread from `start` to the end of the piece.
struct TensionCurve {
    std::span<const double> points;  ///< Empty for the usual arch.
    Seconds start;

    /// A piece with no known `end` goes through the curve again and again.
    [[nodiscard]] double at(Seconds time, std::optional<Seconds> end) const noexcept;
};

/// What the composer asks of the roles at present. The timeline and the keys change it.
struct Direction {
    double bpm = 100;
    int meter = 4;
    bool bpm_is_given = false;  ///< If not, the beat of an input replaces it.
    bool meter_is_given = false;
    Taste taste;

    std::optional<Hz> home;
    ModeChoice mode = ModeChoice::any;
    std::span<const Cents> scale;
    std::uint32_t key_changes = 0;

    TensionCurve curve;
    TensionCurve earlier_curve;  ///< It fades into `curve` over `curve_fade`.
    Seconds curve_fade;
    double tension_shift = 0;  ///< A performer's.

    [[nodiscard]] double tension(Seconds time, std::optional<Seconds> end) const noexcept;
};

/// What the seed chooses where the scenario is silent.
struct Opening {
    double bpm = 100;
    int meter = 4;
    Hz home;
    bool minor = false;
};

/// A tempo that the seed chooses gives a little, so that whole phrases fill `length`. Any tempo does so
/// for a loop, which must be whole bars.
Opening choose_opening(const PulseSettings& pulse, std::int64_t seed, std::optional<Seconds> length,
                       bool loops) noexcept;

/// The least time in which the last chord of a piece rings out.
Seconds ring_time(Seconds length) noexcept;
/// The length of whole phrases that is nearest to `wanted`.
Seconds whole_phrases(const Opening& opening, Seconds wanted) noexcept;

}  // namespace conchordal::growth
