#include "dsp/resonance.hpp"

#include <fmt/core.h>

namespace conchordal {

std::string fault_of(const Resonance& resonance) {
    constexpr double kLeastHz = 0.001;
    constexpr double kMost = 1e9;
    // Each test is negated so that NaN fails it.
    if (!(resonance.hz.value >= kLeastHz && resonance.hz.value <= kMost)) {
        return fmt::format("hz = {}: expected {:g} to {:g}", resonance.hz.value, kLeastHz, kMost);
    }
    if (!(std::abs(resonance.gain) <= kMost)) {
        return fmt::format("gain = {}: expected {:g} to {:g}", resonance.gain, -kMost, kMost);
    }
    if (!(resonance.decay >= 0 && resonance.decay <= kMost)) {
        return fmt::format("decay = {}: expected 0 to {:g} (1/s)", resonance.decay, kMost);
    }
    return {};
}

}  // namespace conchordal
