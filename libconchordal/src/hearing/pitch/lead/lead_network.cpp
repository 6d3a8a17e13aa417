#include "hearing/pitch/lead/lead_network.hpp"

#include <algorithm>
#include <string>

#include "dsp/network/weights.hpp"
#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

/// In bins above a pitch: its harmonics, and the partials of the lower notes that it may be a harmonic of.
constexpr std::array kSeriesSteps{-57, -36, -21, 0,   21,  36,  48,  57,  65,
                                  72,  84,  93,  101, 108, 114, 120, 125, 129};
constexpr std::size_t kPartialChannels = 8;
constexpr std::size_t kSeriesChannels = 24;
constexpr std::size_t kContextChannels = 16;
constexpr std::size_t kBinPlaces = 6 * kPlacesAtOnce;  // the bins, and padding
constexpr std::size_t kBinMargin = 32;
constexpr std::size_t kBinRow = kBinMargin + kBinPlaces + kBinMargin;
constexpr std::size_t kPitchRow = LeadNetwork::kPitches + 2;
constexpr auto kFirstPitchBin = std::size_t{3} * (LeadNetwork::kLowestKey - LeadFeatures::kLowestKey);

const Weights& lead_weights() {
    static const Weights weights(stored_weights("lead"));
    return weights;
}

}  // namespace

LeadNetwork::LeadNetwork()
    : partials_{lead_weights().layer("partials", std::size_t{9} * LeadFeatures::planes, kPartialChannels),
                FrameRing(3, LeadFeatures::planes * (kBinPlaces + 2)), 1, 3},
      series_(lead_weights().layer("series", kSeriesSteps.size() * kPartialChannels, kSeriesChannels)),
      last_(lead_weights().layer("odds", kContextChannels, 1, Activation::linear)),
      bins_(kPartialChannels * kBinRow),
      results_(kSeriesChannels * kPitches) {
    for (std::size_t i = 0; i < 4; ++i) {
        const std::size_t channels = i == 0 ? kSeriesChannels : kContextChannels;
        const std::size_t apart = std::size_t{1} << i;
        const std::size_t pitches = i < 3 ? 3 : 1;
        contexts_.push_back(
            {lead_weights().layer("context." + std::to_string(i), 3 * pitches * channels, kContextChannels),
             FrameRing(2 * apart + 1, channels * kPitchRow), apart, pitches});
    }
}

void LeadNetwork::convolve(const Context& context, std::size_t places) noexcept {
    std::array<const float*, 9> taps{};
    for (std::size_t i = 0; i < 3 * context.pitches; ++i) {
        const std::size_t neighbour = context.pitches == 1 ? 1 : i % 3;
        taps[i] = context.inputs.ago((2 - i / context.pitches) * context.frames_apart) + neighbour;
    }
    apply_by_channel(context.layer, {std::span(taps).first(3 * context.pitches), places, places + 2},
                     results_.data());
}

const LeadNetwork::Odds& LeadNetwork::hear(const LeadFeatures::Planes& planes) noexcept {
    float* const newest = partials_.inputs.advance();
    for (std::size_t plane = 0; plane < planes.size(); ++plane)
        std::ranges::copy(planes[plane], newest + plane * (kBinPlaces + 2) + 1);
    convolve(partials_, kBinPlaces);
    for (std::size_t channel = 0; channel < kPartialChannels; ++channel)
        std::copy_n(&results_[channel * kBinPlaces], LeadFeatures::kBins,
                    &bins_[channel * kBinRow + kBinMargin]);

    std::array<const float*, kSeriesSteps.size()> taps{};
    for (std::size_t i = 0; i < taps.size(); ++i)
        taps[i] = &bins_[kBinMargin + kFirstPitchBin] + kSeriesSteps[i];
    apply_by_channel(series_, {taps, kPitches, kBinRow}, results_.data());

    std::size_t lag = 1;
    for (Context& context : contexts_) {
        if (count_ < lag) break;  // what lies before the audio stays zero
        const std::size_t channels = context.layer.inputs / (3 * context.pitches);
        float* const rows = context.inputs.advance() + 1;
        for (std::size_t channel = 0; channel < channels; ++channel)
            std::copy_n(&results_[channel * kPitches], kPitches, rows + channel * kPitchRow);
        convolve(context, kPitches);
        lag += context.frames_apart;
        if (channels != kContextChannels) continue;
        const float* const middle = context.inputs.ago(context.frames_apart) + 1;
        for (std::size_t channel = 0; channel < channels; ++channel)
            add_scaled({middle + channel * kPitchRow, kPitches}, 1, &results_[channel * kPitches]);
    }
    ++count_;
    const std::array<const float*, 1> last_tap{results_.data()};
    apply_by_channel(last_, {last_tap, kPitches, kPitches}, odds_.data());
    return odds_;
}

}  // namespace conchordal
