#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "core/units.hpp"

namespace conchordal {

/// Rhythm is heard in frames of this length at every sample rate.
inline constexpr Seconds kRhythmFrame{0.005};

/// The mean square of one frame in each octave, from 60 Hz up.
using OctaveEnergies = std::array<float, 8>;

/// Splits audio into octaves, so that a kick is heard to start under a held chord.
class OctaveFilters {
public:
    explicit OctaveFilters(Hz sample_rate);

    /// Samples must be finite.
    void add(std::span<const float> mono) noexcept;
    /// The energies since the last call.
    OctaveEnergies take() noexcept;

private:
    OctaveEnergies gain_{};
    OctaveEnergies feedback1_{};
    OctaveEnergies feedback2_{};
    OctaveEnergies output1_{};
    OctaveEnergies output2_{};
    OctaveEnergies sum_{};
    float input1_ = 0;
    float input2_ = 0;
    std::size_t count_ = 0;
};

struct OnsetFrame {
    double onset = 0;     ///< The squared rise in loudness, so that a sharp attack outweighs a swell.
    double loudness = 0;  ///< Squared likewise. Both are proportional to the amplitude.
};

/// Onset strength at one time scale: flutter faster than `smoothing` is heard as a steady sound.
class OnsetDetector {
public:
    explicit OnsetDetector(Seconds smoothing);

    OnsetFrame hear(const OctaveEnergies& energies) noexcept;

private:
    float follow_;
    OctaveEnergies first_{};
    OctaveEnergies second_{};
    OctaveEnergies reached_{};  // the level that an octave must pass to count as rising
};

}  // namespace conchordal
