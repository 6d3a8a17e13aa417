#include "hearing/beats/beat_network.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dsp/network/weights.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kBlockWidth = 48;
constexpr std::size_t kEndWidth = 64;
constexpr std::size_t kLogits = BeatEvidence::kPhases + BeatEvidence::kPlaces + BeatEvidence::kTempi;
constexpr std::array<std::size_t, 8> kCausalGaps{1, 2, 4, 8, 16, 32, 64, 11};
constexpr std::array<std::size_t, 7> kCentredGaps{1, 3, 9, 27, 54, 18, 6};
static_assert(std::accumulate(kCentredGaps.begin(), kCentredGaps.end(), std::size_t{0}) ==
              BeatNetwork::kDelay);

/// Returns the end of the logits that it has used.
const float* softmax(const float* logits, std::span<float> shares) noexcept {
    const float most = *std::max_element(logits, logits + shares.size());
    float sum = 0;
    for (float& share : shares) {
        share = std::exp(*logits++ - most);
        sum += share;
    }
    for (float& share : shares) share /= sum;
    return logits;
}

}  // namespace

BeatNetwork::Perceptron::Perceptron(const std::string& name, std::size_t inputs, std::size_t hidden,
                                    std::size_t outputs) {
    static const Weights weights(stored_weights("beats"));
    in = weights.layer(name + ".in", inputs, hidden);
    out = weights.layer(name + ".out", hidden, outputs, Activation::linear);
}

std::vector<BeatNetwork::Block> BeatNetwork::blocks_of(const std::string& name,
                                                       std::span<const std::size_t> gaps) {
    std::vector<Block> blocks;
    blocks.reserve(gaps.size());
    for (const std::size_t gap : gaps) {
        blocks.push_back({{name + std::to_string(blocks.size()), 3 * kChannels, kBlockWidth, kChannels},
                          gap,
                          FrameRing(2 * gap + 1, kChannels)});
    }
    return blocks;
}

BeatNetwork::BeatNetwork()
    : front_("front", BeatFeatures::kCount, kEndWidth, kChannels),
      causal_(blocks_of("causal", kCausalGaps)),
      early_head_("early", kChannels, kEndWidth, kLogits),
      centred_(blocks_of("centred", kCentredGaps)),
      late_head_("late", kChannels, kEndWidth, kLogits) {}

void BeatNetwork::Perceptron::run(std::span<const float* const> taps, float* results,
                                  const float* added) const noexcept {
    alignas(64) std::array<float, kEndWidth> hidden;
    apply_by_place(in, {taps}, hidden.data());
    apply_by_place(out, {std::array<const float*, 1>{hidden.data()}}, results, added);
}

void BeatNetwork::Block::run(Channels& x, bool centred) noexcept {
    std::copy(x.begin(), x.end(), inputs.advance());
    const std::array taps{inputs.ago(2 * gap), inputs.ago(gap), inputs.ago(0)};
    perceptron.run(taps, x.data(), taps[centred ? 1 : 2]);
}

void BeatNetwork::judge(const Perceptron& head, const Channels& x, BeatEvidence& evidence) noexcept {
    std::array<float, kLogits> logits;
    head.run(std::array{x.data()}, logits.data());
    softmax(softmax(softmax(logits.data(), evidence.phase), evidence.place), evidence.period);
}

void BeatNetwork::hear(const BeatFeatures::Frame& features) noexcept {
    front_.run(std::array{features.data()}, newest_.data());
    for (Block& block : causal_) block.run(newest_, false);
    ++heard_;
}

bool BeatNetwork::reconsider(BeatEvidence& late) noexcept {
    Channels x = newest_;
    std::int64_t frame = reconsidered_++;
    for (Block& block : centred_) {
        // As in training, each block hears zeros before the first frame and after the last.
        if (frame >= heard_) x.fill(0);
        block.run(x, true);
        frame -= static_cast<std::int64_t>(block.gap);
        if (frame < 0) return false;
    }
    if (frame >= heard_) return false;
    judge(late_head_, x, late);
    return true;
}

}  // namespace conchordal
