#pragma once

#include <span>
#include <vector>

#include "resonance/fit/modes.hpp"

namespace conchordal {

/// Up to `most` decaying sines that stand out of the noise in `samples`, which begin where they are struck.
///
/// It works in rounds. Each takes the spectrum of what the modes so far leave unexplained, and fits a
/// line to every peak there, together with the lines that overlap it. So the second of a close pair
/// shows once the first is gone, and the two are parted by their shape and not by a dip between them.
std::vector<FittedMode> find_modes(std::span<const float> samples, Hz rate, std::size_t most);

/// How much energy a mode that decays at one rate would take from a sound, at each frequency.
struct MatchedSpectrum {
    MatchedSpectrum(std::span<const float> samples, Hz rate, double decay_rate);

    /// The resonance that would take most, between two frequencies.
    [[nodiscard]] Resonance peak(Hz low, Hz high) const;

    double decay;
    Hz spacing;
    std::vector<float> energy;
};

}  // namespace conchordal
