#pragma once

#include "instruments/body.hpp"

namespace conchordal {

/// The sine and harmonic bodies: a voice of the oscillator bank, and its timbre.
std::unique_ptr<Body> make_additive_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators);

}  // namespace conchordal
