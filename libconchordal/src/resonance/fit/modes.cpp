#include "resonance/fit/modes.hpp"

#include <algorithm>
#include <array>

#include "dsp/simd.hpp"

namespace conchordal {

FittedMode FittedMode::advanced(Seconds shift) const {
    return {hz, decay, amplitude * std::exp(std::complex(-decay, kTau * hz.value) * shift.value)};
}

double FittedMode::energy(Seconds length) const {
    const double fall = 2 * decay * length.value;
    return std::norm(amplitude) / 2 * length.value * (std::abs(fall) < 1e-9 ? 1 : -std::expm1(-fall) / fall);
}

double coupling(Hz apart, double decay, double other_decay) {
    const double sum = decay + other_decay;
    const double turn = kTau * apart.value;
    return 4 * decay * other_decay / (sum * sum + turn * turn);
}

void add_modes(std::span<const FittedMode> modes, double gain, Hz rate, std::span<float> samples) {
    // A state in doubles leaps from run to run, and the frames between come from a table of powers.
    constexpr std::size_t kRun = 128;
    constexpr double kDied = 1e-14;  // of a mode's first power
    const FlushDenormals flush;
    std::vector<std::array<float, kRun>> runs((samples.size() + kRun - 1) / kRun);
    for (const FittedMode& mode : modes) {
        const std::complex<double> pole =
            std::exp(std::complex(-mode.decay, kTau * mode.hz.value) / rate.value);
        std::array<float, kRun> real{}, imaginary{};
        std::complex<double> leap = 1;
        for (std::size_t i = 0; i < kRun; ++i, leap *= pole) {
            real[i] = static_cast<float>(leap.real());
            imaginary[i] = static_cast<float>(leap.imag());
        }
        std::complex<double> state = gain * mode.amplitude;
        const double silent = std::norm(state) * kDied;
        for (std::array<float, kRun>& run : runs) {
            if (std::norm(state) <= silent) break;
            const auto x = static_cast<float>(state.real());
            const auto y = static_cast<float>(state.imag());
            for (std::size_t i = 0; i < kRun; ++i) run[i] += x * real[i] - y * imaginary[i];
            state *= leap;
        }
    }
    for (std::size_t i = 0; i < samples.size(); ++i) samples[i] += runs[i / kRun][i % kRun];
}

std::vector<float> strike_bank(std::span<const Resonance> bank, Hz rate, std::size_t frames) {
    std::vector<FittedMode> modes;
    modes.reserve(bank.size());
    for (const Resonance& resonance : bank)
        modes.push_back({resonance.hz, resonance.decay, {0, -resonance.gain}});
    std::vector<float> samples(frames);
    add_modes(modes, 1, rate, samples);
    return samples;
}

}  // namespace conchordal
