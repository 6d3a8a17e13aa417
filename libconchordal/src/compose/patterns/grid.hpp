#pragma once

#include <algorithm>

#include "music/metre.hpp"

namespace conchordal {

/// A bar as patterns and gaits count it: in pulses of a quarter note, or of a dotted quarter in compound
/// time. So 2/2 has four pulses, and 7/8 three and a half.
struct PulseGrid {
    explicit PulseGrid(Metre metre) noexcept
        : is_compound(metre.is_compound()),
          pulse(is_compound ? kOneBeat : BeatTime::of(metre.unit, 4)),
          bar(metre.length()),
          pulses(static_cast<int>((bar.ticks + pulse.ticks - 1) / pulse.ticks)) {}

    /// The places in a pulse on which a tune's notes may start.
    [[nodiscard]] int steps_per_pulse() const noexcept { return is_compound ? 3 : 4; }
    [[nodiscard]] BeatTime step() const noexcept { return pulse / steps_per_pulse(); }

    /// The pulse of a bar of `theirs` pulses that stands for pulse `own` of this one: strong for strong,
    /// and last for last.
    [[nodiscard]] int stand_in(int own, int theirs) const noexcept {
        if (theirs == pulses || own == 0) return own;
        if (own == pulses - 1) return theirs - 1;
        const int middle = Metre{pulses, 4}.middle();
        return own == middle ? Metre{theirs, 4}.middle() : std::min(1, theirs - 1);
    }

    bool is_compound;
    BeatTime pulse;
    BeatTime bar;
    int pulses;  ///< With a last one that is cut short.
};

}  // namespace conchordal
