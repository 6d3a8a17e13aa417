#pragma once

#include <array>
#include <cstdint>

#include "core/random.hpp"

namespace conchordal {

/// Noise with equal power in each octave from 20 Hz up, at an RMS of about 1 in the audible range.
class PinkNoise {
public:
    PinkNoise(Hz rate, std::uint64_t seed, std::uint64_t stream);

    float next() noexcept;

private:
    /// A pole with a zero an octave above it. One in every two octaves makes 3 dB per octave.
    struct Shelf {
        double pole = 0;
        double zero = 0;
        double state = 0;
    };

    Random random_;
    std::array<Shelf, 7> shelves_;
    double scale_;
};

}  // namespace conchordal
