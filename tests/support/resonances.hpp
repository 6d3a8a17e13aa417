#pragma once

#include <cmath>
#include <complex>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "dsp/resonance.hpp"
#include "support/audio.hpp"

namespace conchordal::test {

/// In no order, from 20 Hz to 23 kHz, with gains of either sign and decays from 0.05 to 5000.
inline std::vector<Resonance> random_bank(std::size_t count, std::uint64_t seed) {
    Random random(seed);
    std::vector<Resonance> bank;
    while (bank.size() < count) {
        bank.push_back({Hz{20 * std::pow(1150.0, random.uniform())}, random.uniform(-1, 1),
                        0.05 * std::pow(1e5, random.uniform())});
    }
    return bank;
}

/// Σ gain · e^(−decay·t) · sin(2π·hz·t), from frame `first` on.
inline Signal impulse_formula(std::span<const Resonance> bank, std::size_t frames, std::size_t first = 0,
                              Hz rate = kTestRate) {
    Signal sum(frames);
    for (std::size_t i = 0; i < frames; ++i) {
        const double t = static_cast<double>(first + i) / rate.value;
        double sample = 0;
        for (const Resonance& r : bank)
            sample += r.gain * std::exp(-r.decay * t) * std::sin(kTau * r.hz.value * t);
        sum[i] = static_cast<float>(sample);
    }
    return sum;
}

/// The RMS of the difference, as a share of that of `expected`.
inline double relative_error(Samples found, Samples expected) {
    if (found.size() != expected.size()) return HUGE_VAL;
    return rms(mix({Signal(found.begin(), found.end()), scaled(expected, -1)})) / rms(expected);
}

inline Signal impulse(Seconds length, Hz rate = kTestRate) {
    Signal signal = silence(length, rate);
    signal[0] = 1;
    return signal;
}

inline Audio both_sides(const Signal& signal, Hz rate = kTestRate) {
    return {{signal, signal}, rate};
}

}  // namespace conchordal::test
