#pragma once

#include <span>

#include "dsp/resonance.hpp"

// What a bank will do to a sound, foretold from its resonances alone so that audio can stream.

namespace conchordal {

/// The gain that brings the answer to played notes near the level of those notes.
double makeup_for_notes(std::span<const Resonance> bank);

/// The gain that brings the answer to `duration` of pink noise to the level of the noise.
double makeup_for_noise(std::span<const Resonance> bank, Seconds duration);

/// The gain that brings the answer to a held tone on the strongest resonance to the level of the tone.
double makeup_for_tone(std::span<const Resonance> bank);

/// The gain that brings a struck bank to a full level with a peak near 1.
double makeup_for_strike(std::span<const Resonance> bank);

/// How long the resonances take to lose 60 dB of their summed power, but at most `longest`.
Seconds ring_time(std::span<const Resonance> bank, Seconds longest);

}  // namespace conchordal
