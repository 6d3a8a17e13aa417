#include "hearing/beats/bar_features.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace conchordal {
namespace {

constexpr double kFramesPerHarmony = ChromaTracker::kHop.value * kBeatFrameRate.value;
/// Of the 24 groups of bands: a kick, a bass, a snare or chords, and cymbals.
constexpr std::array<std::size_t, 5> kOnsetEdges{0, 2, 7, 16, 24};
constexpr std::array<std::size_t, 3> kComparedBeats{1, 2, 4};
/// The beats to either side that stand for the home chord.
constexpr std::size_t kHomeBeats = 12;
/// Of the bass, the middle or the treble: 24 dB under the recent level.
constexpr float kSilentShare = -1;

float mean_of(const float* first, const float* last) noexcept {
    return std::accumulate(first, last, 0.0F) / static_cast<float>(last - first);
}

/// The mean of the beats from `first` up to `last`, at least one, from their running totals.
template <class Frame>
Frame mean_of_beats(std::span<const Frame> totals, std::size_t first, std::size_t last) noexcept {
    last = std::min(std::max(last, first + 1), totals.size() - 1);
    Frame mean;
    for (std::size_t i = 0; i < mean.size(); ++i)
        mean[i] = (totals[last][i] - totals[first][i]) / static_cast<float>(last - first);
    return mean;
}

template <class Frame>
Frame sum_of(Frame a, const Frame& b) noexcept {
    for (std::size_t i = 0; i < a.size(); ++i) a[i] += b[i];
    return a;
}

/// From 0 for the same pitch classes to 1 for none in common.
float chroma_distance(const float* a, const float* b) noexcept {
    constexpr float kFloor = 1e-3F;
    float product = 0;
    float a_square = 0;
    float b_square = 0;
    for (std::size_t i = 0; i < kPitchClasses; ++i) {
        product += (a[i] + kFloor) * (b[i] + kFloor);
        a_square += (a[i] + kFloor) * (a[i] + kFloor);
        b_square += (b[i] + kFloor) * (b[i] + kFloor);
    }
    return std::sqrt(std::max(0.0F, 1 - product / std::sqrt(a_square * b_square)));
}

}  // namespace

template <class Frame>
Frame BarFeatures::Track<Frame>::mean(double from, double to) const noexcept {
    from = std::max(from, static_cast<double>(std::max<std::int64_t>(0, count - std::ssize(ring))));
    to = std::min(to, static_cast<double>(count));
    Frame mean{};
    if (to <= from) return mean;
    for (auto index = static_cast<std::size_t>(from); static_cast<double>(index) < to; ++index) {
        const auto start = static_cast<double>(index);
        const auto share =
            static_cast<float>((std::min(to, start + 1) - std::max(from, start)) / (to - from));
        const Frame& frame = ring[index % ring.size()];
        for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += share * frame[i];
    }
    return mean;
}

BarFeatures::BarFeatures(Hz rate)
    : features_(rate),
      chroma_(features_.low_rate()),
      sound_{std::vector<Sound>(BeatLattice::kHistory)},
      harmony_{std::vector<Harmony>(static_cast<std::size_t>(BeatLattice::kHistory / kFramesPerHarmony))} {}

const BeatFeatures::Frame* BarFeatures::take(std::span<const float>& mono) noexcept {
    const BeatFeatures::Frame* const frame = features_.take(mono);
    chroma_.hear(features_.low_samples(), [this](const ChromaFrame& harmony) { keep(harmony); });
    if (frame == nullptr) return nullptr;
    const float* const shares = frame->data() + BeatFeatures::kFirstShare;
    if (*std::max_element(shares, shares + 3) > kSilentShare) {
        if (!last_sound_ || sound_.count - *last_sound_ > BeatEvidence::kLongestPeriod) {
            std::shift_right(starts_.begin(), starts_.end(), 1);
            starts_.front() = sound_.count == 0 ? 0 : static_cast<double>(sound_.count) + 0.4;
        }
        last_sound_ = sound_.count;
    }
    float* to = sound_.advance().data();
    for (std::size_t i = 0; i < kOnsets; ++i)
        *to++ = mean_of(frame->data() + kOnsetEdges[i], frame->data() + kOnsetEdges[i + 1]);
    const float* const levels = frame->data() + BeatFeatures::kFirstLevel;
    for (std::size_t i = 0; i < kLevels; ++i) *to++ = mean_of(levels + 3 * i, levels + 3 * i + 3);
    std::copy_n(frame->data() + BeatFeatures::kFirstNewNotes, kNewNotes, to);
    return frame;
}

void BarFeatures::finish() noexcept {
    chroma_.finish([this](const ChromaFrame& harmony) { keep(harmony); });
    is_finished_ = true;
}

void BarFeatures::keep(const ChromaFrame& frame) noexcept {
    Harmony& harmony = harmony_.advance();
    std::copy(frame.tones.begin(), frame.tones.end(), harmony.begin());
    std::copy(frame.bass.begin(), frame.bass.end(), harmony.begin() + kPitchClasses);
    harmony.back() = 0.5F + 0.5F * std::tanh(chroma_.network().mean_logit(HarmonyNetwork::chord_change) / 2);
}

// A frame of harmony is centred on its time.
BarFeatures::Harmony BarFeatures::harmony_between(double from, double to) const noexcept {
    return harmony_.mean(from / kFramesPerHarmony + 0.5, to / kFramesPerHarmony + 0.5);
}

float BarFeatures::onsets_at(const Step& beat, double share) const noexcept {
    const double place = static_cast<double>(beat.frame) + share * static_cast<double>(beat.period);
    const Sound sound = sound_.mean(place - 0.75, place + 1.75);
    return mean_of(sound.data() + 1, sound.data() + kOnsets);
}

std::optional<double> BarFeatures::start_at(const Step& beat) const noexcept {
    const double reach = 1 + static_cast<double>(beat.period) / 16;
    for (const std::optional<double>& start : starts_) {
        if (start && std::abs(*start - static_cast<double>(beat.frame)) <= reach) return start;
    }
    return std::nullopt;
}

// The small shifts allow for the delay of each measure.
float* BarFeatures::describe_within(const Step& beat, float* to) const noexcept {
    const auto at = [&beat](double share) {
        return static_cast<double>(beat.frame) + share * static_cast<double>(beat.period);
    };
    for (const double start : {0.0, 0.25, 0.5, 0.75})
        to = std::copy_n(sound_.mean(at(start) - 0.5, at(start + 0.25) - 0.5).begin(), kOnsets, to);
    for (const double start : {0.0, 0.5}) {
        const Sound half = sound_.mean(at(start) + 0.5, at(start + 0.5) + 0.5);
        to = std::copy(half.begin() + kOnsets, half.end(), to);
        *to++ = harmony_between(at(start - 0.25), at(start + 0.25)).back();
    }
    for (const double share : {1.0 / 3, 2.0 / 3}) *to++ = onsets_at(beat, share);
    *to++ = std::log(static_cast<float>(beat.period));
    return to;
}

std::size_t BarFeatures::describe(std::span<const Step> beats, std::span<Row> rows) const noexcept {
    using Levels = std::array<float, kLevels>;
    const double horizon = is_finished_ ? static_cast<double>(sound_.count + BeatEvidence::kLongestPeriod)
                                        : static_cast<double>(harmony_.count) * kFramesPerHarmony;
    std::array<Harmony, BeatLattice::kMostBeats + 1> harmony_storage;
    std::array<Levels, BeatLattice::kMostBeats + 1> level_storage;
    harmony_storage[0] = {};
    level_storage[0] = {};
    std::size_t count = 0;
    for (; count < std::min({beats.size(), rows.size(), BeatLattice::kMostBeats}); ++count) {
        const auto from = static_cast<double>(beats[count].frame);
        const double to = from + static_cast<double>(beats[count].period);
        if (to > horizon) break;
        Levels levels;
        std::copy_n(sound_.mean(from, to).begin() + kOnsets, kLevels, levels.begin());
        harmony_storage[count + 1] = sum_of(harmony_storage[count], harmony_between(from, to));
        level_storage[count + 1] = sum_of(level_storage[count], levels);
    }
    const std::span<const Harmony> harmonies(harmony_storage.data(), count + 1);
    const std::span<const Levels> levels(level_storage.data(), count + 1);

    for (std::size_t beat = 0; beat < count; ++beat) {
        float* to = describe_within(beats[beat], rows[beat].data());
        const auto compare = [&to](const Harmony& a, const Harmony& b) {
            for (const std::size_t first : {std::size_t{0}, kPitchClasses})
                *to++ = chroma_distance(a.data() + first, b.data() + first);
        };
        for (const std::size_t span : kComparedBeats) {
            const std::size_t first = beat - std::min(beat, span);
            compare(mean_of_beats(harmonies, first, beat), mean_of_beats(harmonies, beat, beat + span));
            const Levels before = mean_of_beats(levels, first, beat);
            const Levels after = mean_of_beats(levels, beat, beat + span);
            float squares = 0;
            for (std::size_t i = 0; i < kLevels; ++i)
                squares += (after[i] - before[i]) * (after[i] - before[i]);
            *to++ = std::sqrt(squares / kLevels);
        }
        compare(mean_of_beats(harmonies, beat, beat + 1),
                mean_of_beats(harmonies, beat - std::min(beat, kHomeBeats), beat + kHomeBeats));
    }
    return count;
}

}  // namespace conchordal
