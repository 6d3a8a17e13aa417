#pragma once

#include "core/units.hpp"
#include "music/metre.hpp"

namespace conchordal {

/// A beat that was heard in a recording, or that a MIDI file states.
struct Beat {
    Seconds time;
    Seconds period;            ///< Until the next beat, or as expected from those around it.
    int number = 1;            ///< In its bar: 1 on a downbeat.
    int meter = 4;             ///< The beats in its bar.
    double confidence = 0;     ///< From 0 to 1. It is low for noise, speech, drones and silence.
    int unit = 4;              ///< The lower number of its time signature.
    bool is_compound = false;  ///< It is three of those notes long, as in 6/8.

    [[nodiscard]] Metre metre() const noexcept { return {is_compound ? 3 * meter : meter, unit}; }
};

}  // namespace conchordal
