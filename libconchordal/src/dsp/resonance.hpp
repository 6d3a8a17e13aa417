#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "core/units.hpp"

namespace conchordal {

/// One mode of vibration. Struck, it gives gain · e^(−decay·t) · sin(2π·hz·t).
struct Resonance {
    Hz hz;
    double gain = 0;   ///< Linear. A negative gain inverts the phase.
    double decay = 0;  ///< In 1/s. 0 rings for ever.

    friend bool operator==(const Resonance&, const Resonance&) = default;
};

/// The size of the largest bank that is read, written or sounded.
inline constexpr std::size_t kMaxResonances = 200'000;

inline constexpr Hz kLowestResonance{0.001};
/// The most that a frequency, a gain or a decay may be.
inline constexpr double kResonanceLimit = 1e9;

/// What rules a resonance out, such as "decay = -1: expected 0 to 1e+09 (1/s)". Empty if nothing does.
std::string fault_of(const Resonance& resonance);

/// Removes the resonances at or above half the rate, and returns how many there were.
std::size_t drop_above_nyquist(std::vector<Resonance>& bank, Hz rate);

}  // namespace conchordal
