#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "dsp/simd.hpp"

// The SIMD loops of ResonatorBank.

namespace conchordal {

inline constexpr std::size_t kResonatorSpan = 64;    ///< Frames between two leaps of the state.
inline constexpr std::size_t kResonatorStride = 16;  ///< Frames that one table of powers covers.

template <class Real>
struct alignas(64) ComplexLanes {
    std::array<Real, kLanes> re{};
    std::array<Real, kLanes> im{};
};

/// `kLanes` resonators. Each sounds the imaginary part of state · pole^frame.
struct ResonatorLanes {
    std::array<ComplexLanes<float>, kResonatorStride> powers;  ///< pole^0 to pole^15
    ComplexLanes<float> stride;                                ///< pole^16
    ComplexLanes<float> intake;                                ///< gain · pole
    ComplexLanes<double> leap;                                 ///< pole^64
    ComplexLanes<double> state;                                ///< at the first frame of the span
    ComplexLanes<float> start;                                 ///< `state`, rounded
    ComplexLanes<float> impulse;                               ///< the state that a unit impulse leaves
};

struct alignas(64) ResonatorSpan {
    std::array<float, kResonatorSpan> frames{};
};

/// Moves the states on by a span in which `input` came in; null stands for silence.
void leap_resonators(std::span<ResonatorLanes> lanes, const ResonatorSpan* input) noexcept;

/// The span that the states sound by themselves.
void ring_resonators(std::span<const ResonatorLanes> lanes, ResonatorSpan& output) noexcept;

/// Both, with one pass through memory.
void leap_and_ring_resonators(std::span<ResonatorLanes> lanes, const ResonatorSpan* input,
                              ResonatorSpan& output) noexcept;

void sum_impulse_responses(std::span<const ResonatorLanes> lanes, ResonatorSpan& output) noexcept;

/// Adds the first `count` frames of `input`, convolved with `response`, to `output`.
void add_convolution(const ResonatorSpan& input, std::size_t count, const ResonatorSpan& response,
                     ResonatorSpan& output) noexcept;

}  // namespace conchordal
