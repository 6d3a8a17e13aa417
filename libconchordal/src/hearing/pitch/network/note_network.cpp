#include "hearing/pitch/network/note_network.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "dsp/network/weights.hpp"

namespace conchordal {
namespace {

/// The floats in a row: one for each of the 88 keys, and padding.
constexpr std::size_t kKeyLanes = 2 * kPlacesAtOnce;
constexpr auto kPhases = static_cast<std::size_t>(NoteFeatures::kBinsPerKey);
/// The taps and the tuning reach less than four octaves either way.
constexpr int kMarginKeys = 48;
constexpr std::size_t kGridRow = kKeyLanes + 2 * std::size_t{kMarginKeys} + 8;

struct NoteLayerShape {
    std::array<int, 4> listed{};
    std::size_t count = 0;
    std::size_t outputs = 0;
    bool adds_input = false;

    /// Those of the layer before that it reads, rising, counted from its own.
    [[nodiscard]] std::span<const int> ticks() const noexcept { return {listed.data(), count}; }
};
constexpr std::array<NoteLayerShape, 6> kNoteLayers{{{{0}, 1, 64},
                                                     {{-1, 0, 1}, 3, 32},
                                                     {{-2, 0, 2}, 3, 32, true},
                                                     {{-4, 0, 4}, 3, 32, true},
                                                     {{-13, -6, 0, 3}, 4, 32, true},
                                                     {{0}, 1, 2}}};

}  // namespace

NoteNetwork::NoteNetwork() : grid_(NoteFeatures::planes * kPhases * kGridRow) {
    static const Weights weights(stored_weights("notes"));
    const AlignedVector<float>& taps = weights.matrix("taps").values;
    for (std::size_t i = 0; i + 1 < taps.size(); i += 2)
        taps_.push_back({static_cast<std::size_t>(taps[i]), static_cast<int>(taps[i + 1])});
    inputs_.reserve(taps_.size());
    spread(NoteFeatures::silence());

    std::size_t channels = taps_.size();
    for (std::size_t index = 0; index < kNoteLayers.size(); ++index) {
        const NoteLayerShape& shape = kNoteLayers[index];
        const bool is_last = index + 1 == kNoteLayers.size();
        const std::span<const int> read = kNoteLayers[is_last ? index : index + 1].ticks();
        const std::size_t depth = 1 + static_cast<std::size_t>(read.back() - read.front());
        const std::size_t size = shape.outputs * kKeyLanes;
        stages_.push_back({weights.layer("layer" + std::to_string(index), shape.count * channels,
                                         shape.outputs, is_last ? Activation::linear : Activation::rectified),
                           FrameRing(depth, size)});
        apply(index);
        FrameRing& results = stages_.back().results;
        const float* const at_rest = results.ago(0);
        for (std::size_t age = 1; age < depth; ++age) std::copy_n(at_rest, size, results.advance());
        channels = shape.outputs;
        lag_ += shape.ticks().back();
    }
}

void NoteNetwork::set_tuning(Cents tuning) noexcept {
    shift_ = static_cast<int>(std::lround(std::clamp(tuning.value / 100, -1.0, 1.0) * kPhases));
}

void NoteNetwork::spread(const NoteFeatures::Planes& planes) noexcept {
    constexpr std::size_t kWholeKeys = NoteFeatures::kBins / kPhases;
    for (std::size_t index = 0; index < planes.size(); ++index) {
        const NoteFeatures::Row& plane = planes[index];
        float* rows = &grid_[index * kPhases * kGridRow + kMarginKeys];
        for (std::size_t key = 0; key < kWholeKeys; ++key) {
#pragma GCC unroll 4
            for (std::size_t phase = 0; phase < kPhases; ++phase)
                rows[phase * kGridRow + key] = plane[key * kPhases + phase];
        }
        for (std::size_t bin = kWholeKeys * kPhases; bin < plane.size(); ++bin)
            rows[bin % kPhases * kGridRow + kWholeKeys] = plane[bin];
    }
}

void NoteNetwork::apply(std::size_t index) noexcept {
    const NoteLayerShape& shape = kNoteLayers[index];
    const float* added = nullptr;
    inputs_.clear();
    if (index == 0) {
        constexpr int kFirst =
            (kMarginKeys + kLowestPianoKey - NoteFeatures::kLowestKey) * NoteFeatures::kBinsPerKey;
        for (const Tap& tap : taps_) {
            const int bin = kFirst + tap.bins + shift_;
            const auto place = static_cast<std::size_t>(bin);
            inputs_.push_back(&grid_[(tap.plane * kPhases + place % kPhases) * kGridRow + place / kPhases]);
        }
    } else {
        for (const int tick : shape.ticks()) {
            inputs_.push_back(
                stages_[index - 1].results.ago(static_cast<std::size_t>(shape.ticks().back() - tick)));
            if (tick == 0 && shape.adds_input) added = inputs_.back();
        }
    }
    apply_by_channel(stages_[index].layer, {inputs_, kKeyLanes, kKeyLanes}, stages_[index].results.advance(),
                     added);
}

KeyOdds NoteNetwork::hear(const NoteFeatures::Planes& planes) noexcept {
    spread(planes);
    for (std::size_t index = 0; index < stages_.size(); ++index) apply(index);
    const float* odds = stages_.back().results.ago(0);
    return {{odds, kPianoKeys}, {odds + kKeyLanes, kPianoKeys}};
}

}  // namespace conchordal
