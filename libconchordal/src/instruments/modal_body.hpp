#pragma once

#include <optional>

#include "instruments/body.hpp"
#include "resonance/recipe.hpp"

namespace conchordal {

struct ModalBodySettings {
    BankSource bank;
    std::optional<Hz> root;
    double ring = 1;
};

void declare(ParameterTable& table, ModalBodySettings& modal);
/// Gives a body without a bank the default recipe.
void settle(ModalBodySettings& modal);

/// A struck body: a bank of resonances, transposed so that its root lies on the voice's pitch.
///
/// Each mode is a partial of the oscillator bank under a falling exponential. That is the
/// resonator's impulse response, but it glides sample by sample, and a quick run of strikes
/// neither piles up nor cancels what still rings.
/// Throws if the bank of `settings` has not been loaded.
std::unique_ptr<Body> make_modal_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators);

}  // namespace conchordal
