#include "dsp/network/layer.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/network/layer.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace conchordal::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, kLanes>;
constexpr std::size_t kWidth = hn::MaxLanes(Tag());

/// A product of two matrices. With `kByChannel` its rows are outputs and its lanes are places, and
/// otherwise the reverse.
template <bool kByChannel>
struct Product {
    Layer layer;
    LayerInputs inputs;
    float* results;
    const float* added;
    std::size_t depth = layer.inputs / inputs.taps.size();
    std::size_t lanes = kByChannel ? inputs.places : layer.outputs;

    /// A part of the results that is small enough for its sums to stay in registers.
    template <std::size_t kRows, std::size_t kAcross>
    HWY_INLINE void tile(std::size_t first_row, std::size_t lane) const {
        const Tag d;
        hn::Vec<Tag> sums[kRows][kAcross];
#pragma GCC unroll 12
        for (std::size_t row = 0; row < kRows; ++row) {
#pragma GCC unroll 4
            for (std::size_t part = 0; part < kAcross; ++part) {
                sums[row][part] = kByChannel ? hn::Set(d, layer.bias[first_row + row])
                                             : hn::LoadU(d, layer.bias + lane + part * kWidth);
            }
        }
        const float* weights = layer.weights + (kByChannel ? first_row : lane);
        for (const float* tap : inputs.taps) {
            const float* input = tap + (kByChannel ? lane : first_row * inputs.stride);
            for (std::size_t left = depth; left > 0; --left) {
                hn::Vec<Tag> vectors[kAcross];
#pragma GCC unroll 4
                for (std::size_t part = 0; part < kAcross; ++part)
                    vectors[part] = hn::LoadU(d, (kByChannel ? input : weights) + part * kWidth);
#pragma GCC unroll 12
                for (std::size_t row = 0; row < kRows; ++row) {
                    const auto factor = hn::Set(d, kByChannel ? weights[row] : input[row * inputs.stride]);
#pragma GCC unroll 4
                    for (std::size_t part = 0; part < kAcross; ++part)
                        sums[row][part] = hn::MulAdd(factor, vectors[part], sums[row][part]);
                }
                weights += layer.outputs;
                input += kByChannel ? inputs.stride : 1;
            }
        }
        const auto least =
            hn::Set(d, layer.activation == Activation::rectified ? 0 : hwy::LowestValue<float>());
#pragma GCC unroll 12
        for (std::size_t row = 0; row < kRows; ++row) {
#pragma GCC unroll 4
            for (std::size_t part = 0; part < kAcross; ++part) {
                const std::size_t at = (first_row + row) * lanes + lane + part * kWidth;
                const auto result = hn::Max(sums[row][part], least);
                hn::StoreU(added == nullptr ? result : hn::Add(result, hn::LoadU(d, added + at)), d,
                           results + at);
            }
        }
    }

    /// Works out whole tiles from `row` on, and returns the first row that is left.
    template <std::size_t kRows, std::size_t kAcross>
    HWY_INLINE std::size_t cover(std::size_t row, std::size_t rows) const {
        for (; row + kRows <= rows; row += kRows) {
            for (std::size_t lane = 0; lane < lanes; lane += kAcross * kWidth)
                tile<kRows, kAcross>(row, lane);
        }
        return row;
    }
};

void by_place_kernel(const Layer& layer, const LayerInputs& inputs, float* results, const float* added) {
    const Product<false> product{layer, inputs, results, added};
    const std::size_t rest = product.cover<12, 1>(0, inputs.places);
    // A single place hides the latency of its sums behind other outputs.
    const std::size_t registers = layer.outputs / kWidth;
    if (registers % 4 == 0) {
        product.cover<1, 4>(rest, inputs.places);
    } else if (registers % 3 == 0) {
        product.cover<1, 3>(rest, inputs.places);
    } else if (registers % 2 == 0) {
        product.cover<1, 2>(rest, inputs.places);
    } else {
        product.cover<1, 1>(rest, inputs.places);
    }
}

void by_channel_kernel(const Layer& layer, const LayerInputs& inputs, float* results, const float* added) {
    // Twelve sums, three inputs and a weight fill the sixteen registers of AVX2. AVX-512 has twice as many.
    constexpr std::size_t kRows = kWidth == kLanes ? 8 : 4;
    const Product<true> product{layer, inputs, results, added};
    product.cover<1, 3>(product.cover<kRows, 3>(0, layer.outputs), layer.outputs);
}

}  // namespace
}  // namespace conchordal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace conchordal {

HWY_EXPORT(by_place_kernel);
HWY_EXPORT(by_channel_kernel);

void apply_by_place(const Layer& layer, const LayerInputs& inputs, float* results,
                    const float* added) noexcept {
    HWY_DYNAMIC_DISPATCH(by_place_kernel)(layer, inputs, results, added);
}

void apply_by_channel(const Layer& layer, const LayerInputs& inputs, float* results,
                      const float* added) noexcept {
    HWY_DYNAMIC_DISPATCH(by_channel_kernel)(layer, inputs, results, added);
}

}  // namespace conchordal
#endif
