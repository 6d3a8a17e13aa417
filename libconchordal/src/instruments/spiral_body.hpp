#pragma once

#include "instruments/body.hpp"
#include "resonance/recipe.hpp"
#include "resonance/spiral_wave.hpp"

namespace conchordal {

struct SpiralBodySettings {
    SpiralSettings spiral;
    Model model = Model::none;
    double morph = 0;
};

void declare(ParameterTable& table, SpiralBodySettings& body);

/// The spiral oscillator as a voice of the oscillator bank, by way of its harmonics. With a model,
/// they are weighted as that eight-partial bank on the voice's pitch would pass them.
std::unique_ptr<Body> make_spiral_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators);

}  // namespace conchordal
