#pragma once

#include <complex>
#include <span>
#include <vector>

#include "dsp/resonance.hpp"

namespace conchordal {

/// A resonance with a phase, as found in a recording: the real part of
/// amplitude · e^((−decay + 2πi·hz)·t).
struct FittedMode {
    Hz hz;
    double decay = 0;  ///< In 1/s.
    std::complex<double> amplitude;

    /// The same vibration, with its time counted from `shift` later.
    [[nodiscard]] FittedMode advanced(Seconds shift) const;
    /// The integral of its square over `length`.
    [[nodiscard]] double energy(Seconds length) const;
};

/// How alike two modes are, as their squared correlation: 1 for twins, near 0 for lines far apart.
double coupling(Hz apart, double decay, double other_decay);

/// Adds `gain` times the modes to `samples`.
void add_modes(std::span<const FittedMode> modes, double gain, Hz rate, std::span<float> samples);

/// The start of the bank's answer to an impulse.
std::vector<float> strike_bank(std::span<const Resonance> bank, Hz rate, std::size_t frames);

}  // namespace conchordal
