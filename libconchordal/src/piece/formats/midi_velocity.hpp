#pragma once

#include <algorithm>
#include <cmath>

namespace conchordal {

/// A note that is dying away ends 24 dB under its peak.
inline constexpr float kFadedShare = 1.0F / 16;

/// 0 to 127 for the level of a first partial, by General MIDI's curve: the amplitude goes with the
/// square of the value.
inline int midi_velocity(double level) noexcept {
    constexpr double kFullLevel = 0.3;
    return static_cast<int>(std::lround(127 * std::sqrt(std::clamp(level / kFullLevel, 0.0, 1.0))));
}

}  // namespace conchordal
