#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "dsp/simd.hpp"

namespace conchordal {

enum class Activation : std::uint8_t { linear, rectified };

/// One layer of a neural network: activation(bias + inputs × weights).
struct Layer {
    const float* weights = nullptr;  ///< A row of `outputs` for each input.
    const float* bias = nullptr;
    std::size_t inputs = 0;
    std::size_t outputs = 0;
    Activation activation = Activation::rectified;
};

/// The places, such as pitches or beats, at which a layer is applied at once. The inputs of a place are
/// shared out evenly among the taps, so a convolution reads other frames and neighbours where they lie.
struct LayerInputs {
    std::span<const float* const> taps;  ///< Each points at its first input of the first place.
    std::size_t places = 1;
    std::size_t stride = 0;  ///< Between rows.
};

// No sum crosses lanes, so the register width changes no bit. `added` is laid out as the results are,
// is added after the activation, and may be the results themselves. Nothing needs to be aligned.

/// For a row of inputs, and one of results, for each place. The outputs are a multiple of `kLanes`.
/// It is fastest for a multiple of twelve places.
void apply_by_place(const Layer& layer, const LayerInputs& inputs, float* results,
                    const float* added = nullptr) noexcept;

/// For a row of places for each input, and for each output. The places are a multiple of `kPlacesAtOnce`.
void apply_by_channel(const Layer& layer, const LayerInputs& inputs, float* results,
                      const float* added = nullptr) noexcept;
inline constexpr std::size_t kPlacesAtOnce = 3 * kLanes;

}  // namespace conchordal
