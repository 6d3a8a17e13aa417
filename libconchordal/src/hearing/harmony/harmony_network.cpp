#include "hearing/harmony/harmony_network.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/network/weights.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kInputChannels = 8;
constexpr std::size_t kHeardPitches = 72;  // from C1; the semitones above serve as their harmonics
constexpr std::size_t kNarrow = 16;
constexpr std::size_t kWide = 32;
constexpr std::size_t kRegisters = 3;
/// From a pitch to its neighbours, its harmonics and the pitches of which it is a harmonic.
constexpr std::array<int, 12> kIntervals{-19, -12, -2, -1, 0, 1, 2, 12, 19, 24, 28, 31};
constexpr auto kEmptyBelow = static_cast<std::size_t>(-kIntervals.front());
constexpr std::array<float, 2> kAverageRetentions{0.9F, 0.9875F};  // 1 s and 8 s

enum LayerName : std::uint8_t { kPartials, kOnsets, kShapes, kNear, kFar, kContext, kOutputs };

std::array<Layer, 7> harmony_layers() {
    static const Weights weights(stored_weights("harmony"));
    return {weights.layer("partials", kIntervals.size() * kInputChannels, kNarrow),
            weights.layer("onsets", 3 * kRegisters * kNarrow, kNarrow),
            weights.layer("shapes", kPitchClasses * kNarrow, kWide),
            weights.layer("near", 8 * kWide, kWide),
            weights.layer("far", 5 * kWide, kNarrow),
            weights.layer("context", kPitchClasses * kNarrow, kWide),
            weights.layer("outputs", 2 * kWide, HarmonyNetwork::output_count, Activation::linear)};
}

}  // namespace

HarmonyNetwork::HarmonyNetwork()
    : layers_(harmony_layers()),
      channels_((kEmptyBelow + kHeardPitches + kIntervals.back()) * kInputChannels),
      pitches_(kHeardPitches * kNarrow),
      folded_(3, kPitchClasses * kRegisters * kNarrow),
      two_octaves_(2 * kPitchClasses * kNarrow),
      shapes_(7, kPitchClasses * kWide),
      near_(15, kPitchClasses * kWide),
      context_(kPitchClasses * kWide),
      outputs_(kPitchClasses * output_count) {
    for (AlignedVector<float>& average : averages_) average.resize(kPitchClasses * kWide);
}

/// A semitone's channels are its three peaks and three bands on a log scale under the recent level,
/// the mean band of the octave around it, and the strongest peak a whole tone or more below.
void HarmonyNetwork::compress(const SemitoneSpectrum& spectrum) noexcept {
    constexpr float kQuietest = 1e-5F;
    constexpr std::size_t kCount = SemitoneSpectrum::kSemitones;
    const float strongest = *std::max_element(spectrum.peaks().begin(), spectrum.peaks().end());
    silent_ = strongest < kQuietest;
    level_ = std::max({0.975F * level_, strongest, kQuietest});
    const float gain = 200 / level_;

    float* const first = channels_.data() + kEmptyBelow * kInputChannels;
    for (std::size_t bin = 0; bin < 3 * kCount; ++bin) {
        float* const place = first + bin / 3 * kInputChannels + bin % 3;
        place[0] = std::log(1 + gain * spectrum.peaks()[bin]) / 4;
        place[3] = std::log(1 + gain * spectrum.bands()[bin]) / 4;
    }
    float below = 0;
    for (std::size_t semitone = 0; semitone < kCount; ++semitone) {
        float* const row = first + semitone * kInputChannels;
        float around = 0;
        for (const float* other = row - 6 * kInputChannels; other <= row + 6 * kInputChannels;
             other += kInputChannels)
            around += other[4];
        below = std::max(below, (row - 2 * kInputChannels)[1]);
        row[6] = around / 13;
        row[7] = below;
    }
}

/// Sums each class over the octaves, in three overlapping registers around C2, C4 and C6.
void HarmonyNetwork::fold_octaves() noexcept {
    float* const folded = folded_.advance();
    std::fill_n(folded, kPitchClasses * kRegisters * kNarrow, 0.0F);
    for (std::size_t pitch = 0; pitch < kHeardPitches; ++pitch) {
        const float height = std::clamp((static_cast<float>(pitch) - 12) / 24, 0.0F, 2.0F);
        for (std::size_t part = 0; part < kRegisters; ++part) {
            const float share = 1 - std::abs(height - static_cast<float>(part));
            if (share <= 0) continue;
            float* const sums = folded + (pitch % kPitchClasses * kRegisters + part) * kNarrow;
            for (std::size_t i = 0; i < kNarrow; ++i) sums[i] += share * pitches_[pitch * kNarrow + i];
        }
    }
}

void HarmonyNetwork::hear(const SemitoneSpectrum& spectrum) noexcept {
    const auto apply = [this](LayerName name, std::initializer_list<const float*> taps, float* results) {
        const Layer& layer = layers_[name];
        apply_by_place(layer, {{taps.begin(), taps.size()}, kPitchClasses, layer.inputs / taps.size()},
                       results);
    };
    const auto round_the_octave = [&](LayerName name, float* results) {
        std::copy_n(two_octaves_.data(), kPitchClasses * kNarrow,
                    two_octaves_.data() + kPitchClasses * kNarrow);
        const float* const first = two_octaves_.data();
        apply_by_place(layers_[name], {{&first, 1}, kPitchClasses, kNarrow}, results);
    };

    compress(spectrum);
    std::array<const float*, kIntervals.size()> related{};
    for (std::size_t i = 0; i < related.size(); ++i)
        related[i] =
            channels_.data() + static_cast<std::size_t>(kIntervals[i] - kIntervals.front()) * kInputChannels;
    apply_by_place(layers_[kPartials], {related, kHeardPitches, kInputChannels}, pitches_.data());
    fold_octaves();

    apply(kOnsets, {folded_.ago(0), folded_.ago(1), folded_.ago(2)}, two_octaves_.data());
    float* const shapes = shapes_.advance();
    round_the_octave(kShapes, shapes);
    for (std::size_t span = 0; span < averages_.size(); ++span) {
        AlignedVector<float>& average = averages_[span];
        for (std::size_t i = 0; i < average.size(); ++i)
            average[i] = shapes[i] + kAverageRetentions[span] * (average[i] - shapes[i]);
    }
    apply(kNear,
          {shapes, shapes_.ago(1), shapes_.ago(2), shapes_.ago(3), shapes_.ago(4), shapes_.ago(6),
           averages_[0].data(), averages_[1].data()},
          near_.advance());
    apply(kFar, {near_.ago(0), near_.ago(2), near_.ago(5), near_.ago(9), near_.ago(14)}, two_octaves_.data());
    round_the_octave(kContext, context_.data());
    apply(kOutputs, {near_.ago(0), context_.data()}, outputs_.data());
}

float HarmonyNetwork::mean_logit(std::size_t output) const noexcept {
    float sum = 0;
    for (std::size_t i = 0; i < kPitchClasses; ++i) sum += logit(output, i);
    return sum / kPitchClasses;
}

}  // namespace conchordal
