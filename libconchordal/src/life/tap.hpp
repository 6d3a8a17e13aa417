#pragma once

#include "dsp/voice_mix.hpp"
#include "space/position.hpp"

namespace conchordal {

/// Where a voice leaves its tick for the mixer, if its group has effects or a position. Each has its own,
/// so that voices can sound on any thread and still be summed in one order.
struct Tap {
    Tick wave{};
    GainRamp gains;
    bool sounds = false;  ///< In this tick. The mixer resets it.
    Position position;    ///< Of a placed voice. The territory moves it.
};

}  // namespace conchordal
