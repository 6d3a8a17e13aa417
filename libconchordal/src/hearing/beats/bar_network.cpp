#include "hearing/beats/bar_network.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "dsp/network/weights.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kBarChannels = 32;
constexpr std::array<std::size_t, 3> kBarGaps{1, 2, 4};
/// The rows to either side of the beats, which the taps reach into.
constexpr std::size_t kBarMargin = kBarGaps.back();

const Weights& bar_weights() {
    static const Weights weights(stored_weights("bars"));
    return weights;
}

}  // namespace

BarNetwork::BarNetwork()
    : layers_{bar_weights().layer("front", 3 * BarFeatures::kCount, kBarChannels),
              bar_weights().layer("block0", 3 * kBarChannels, kBarChannels),
              bar_weights().layer("block1", 3 * kBarChannels, kBarChannels),
              bar_weights().layer("block2", 3 * kBarChannels, kBarChannels),
              bar_weights().layer("odds", kBarChannels, 1, Activation::linear)},
      means_(bar_weights().matrix("means").values.begin(), bar_weights().matrix("means").values.end()),
      inputs_((BeatLattice::kMostBeats + 2) * BarFeatures::kCount) {
    for (AlignedVector<float>& results : results_)
        results.resize((BeatLattice::kMostBeats + 2 * kBarMargin) * kBarChannels);
}

void BarNetwork::judge(std::span<const BarFeatures::Row> beats, std::span<float> odds) noexcept {
    constexpr std::size_t kCount = BarFeatures::kCount;
    const std::size_t count = beats.size();
    float* input = inputs_.data() + kCount;
    for (const BarFeatures::Row& row : beats)
        input = std::transform(row.begin(), row.end(), means_.begin(), input, std::minus());
    std::fill_n(input, kCount, 0.0F);

    float* x = results_[0].data() + kBarMargin * kBarChannels;
    float* other = results_[1].data() + kBarMargin * kBarChannels;
    for (float* const rows : {x, other})
        std::fill_n(rows + count * kBarChannels, kBarMargin * kBarChannels, 0.0F);
    apply_by_place(layers_[0], {std::array<const float*, 1>{inputs_.data()}, count, kCount}, x);
    for (std::size_t block = 0; block < kBarGaps.size(); ++block) {
        const std::size_t gap = kBarGaps[block] * kBarChannels;
        apply_by_place(layers_[block + 1],
                       {std::array<const float*, 3>{x - gap, x, x + gap}, count, kBarChannels}, other, x);
        std::swap(x, other);
    }
    const Layer& last = layers_.back();
    for (std::size_t beat = 0; beat < count; ++beat)
        odds[beat] = std::inner_product(last.weights, last.weights + kBarChannels, x + beat * kBarChannels,
                                        *last.bias);
}

}  // namespace conchordal
