#include "hearing/beats/beat_decoder.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

/// The beats to either side that give a beat its period and its confidence.
constexpr std::size_t kNeighbours = 4;
/// Periods that differ by more than this share belong to different tempi.
constexpr double kSameTempo = 0.15;
/// In beats: a frame whose phase is further off than this says nothing about the beat's time.
constexpr double kWidestMiss = 0.25;
/// The share of the last beat's distance from the line through its neighbours that a prediction keeps.
constexpr double kLastBeatWeight = 0.8;

}  // namespace

BeatDecoder::BeatDecoder(const BarFeatures& features) : features_(features), history_(BeatLattice::kHistory) {
    for (std::size_t i = 0; i < cosines_.size(); ++i) {
        cosines_[i] = static_cast<float>(std::cos(kTau * static_cast<double>(i) / BeatEvidence::kPhases));
    }
}

void BeatDecoder::add(const BeatEvidence& evidence) noexcept {
    constexpr std::size_t kPhases = BeatEvidence::kPhases;
    float x = 0;
    float y = 0;
    for (std::size_t i = 0; i < kPhases; ++i) {
        x += evidence.phase[i] * cosines_[i];
        y += evidence.phase[i] * cosines_[(i + 3 * kPhases / 4) % kPhases];
    }
    history_[static_cast<std::size_t>(lattice_.frames() % BeatLattice::kHistory)] = {
        std::atan2(y, x) / static_cast<float>(kTau), std::sqrt(x * x + y * y), evidence.place};
    lattice_.add(evidence);
    steps_ = {};
}

const BeatDecoder::Frame* BeatDecoder::frame_at(std::int64_t index) const noexcept {
    const std::int64_t end = lattice_.frames();
    if (index < 0 || index >= end || index < end - BeatLattice::kHistory) return nullptr;
    return &history_[static_cast<std::size_t>(index % BeatLattice::kHistory)];
}

BeatDecoder::Timing BeatDecoder::timing_of(std::span<const Step> steps, std::size_t beat) const noexcept {
    const Step& step = steps[beat];
    const std::int64_t before = steps[beat > 0 ? beat - 1 : 0].period;
    double nearness_sum = 0;
    double weight_sum = 0;
    double shift_sum = 0;
    for (std::int64_t offset = -before / 2; offset <= step.period / 2; ++offset) {
        const Frame* const frame = frame_at(step.frame + offset);
        if (frame == nullptr) continue;
        const auto period = static_cast<double>(offset < 0 ? before : step.period);
        const double expected = static_cast<double>(offset) / period;
        const double miss = frame->phase - expected;
        const double nearness = 1.01 - 2 * std::abs(expected);
        const double agreement = std::max(0.0, 1 - miss * miss / (kWidestMiss * kWidestMiss));
        const double weight = nearness * frame->sharpness * agreement;
        nearness_sum += nearness;
        weight_sum += weight;
        shift_sum -= weight * miss * period;
    }
    const double fit = weight_sum / (nearness_sum + 1e-9);
    // The first beat of the music has no phases before it, but the plainest onset.
    if (const std::optional<double> start = features_.start_at(step)) return {*start, fit};
    // A beat with little support stays near its frame.
    return {static_cast<double>(step.frame) + shift_sum / (weight_sum + 0.1 * nearness_sum + 1e-9), fit};
}

BeatDecoder::Places BeatDecoder::places_in(std::int64_t first, std::int64_t last) const noexcept {
    Places mean{};
    float count = 0;
    for (std::int64_t index = first; index <= last; ++index) {
        const Frame* const frame = frame_at(index);
        if (frame == nullptr) continue;
        ++count;
        for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += frame->place[i];
    }
    if (count == 0) mean[BeatEvidence::kNoBeat] = 1;
    for (float& share : mean) share /= std::max(count, 1.0F);
    return mean;
}

void BeatDecoder::trace_and_count() noexcept {
    steps_ = lattice_.trace(storage_);
    std::array<Places, BeatLattice::kMostBeats> places;
    for (std::size_t i = 0; i < steps_.size(); ++i) {
        const Step& step = steps_[i];
        places[i] = places_in(step.frame, step.frame + step.period / 4);
    }
    bars_.count(steps_, places, features_);
}

std::optional<Beat> BeatDecoder::next_after(Seconds time) noexcept {
    if (steps_.empty()) trace_and_count();
    const std::span<const Step> steps = steps_;
    const double after = time.value * kBeatFrameRate.value;
    if (steps.empty() || !std::isfinite(after)) return std::nullopt;

    // Compared in seconds, so that the time of a beat never gives that beat again.
    const auto is_past = [time](double frame) { return frame / kBeatFrameRate.value <= time.value; };
    std::size_t beat = 0;
    while (beat + 1 < steps.size() &&
           (is_past(static_cast<double>(steps[beat + 1].frame)) || is_past(timing_of(steps, beat).frame))) {
        ++beat;
    }

    // Its neighbours at the same tempo; more from the past where the future has too few.
    const auto shares_tempo = [&](std::size_t other) {
        return std::abs(static_cast<double>(steps[other].period) / static_cast<double>(steps[beat].period) -
                        1) <= kSameTempo;
    };
    std::size_t last = beat;
    while (last + 1 < steps.size() && last < beat + kNeighbours && shares_tempo(last)) ++last;
    std::size_t first = beat;
    while (first > 0 && last - first < 2 * kNeighbours && shares_tempo(first - 1)) --first;

    const auto count = static_cast<double>(last - first + 1);
    const double middle = static_cast<double>(first + last) / 2;
    double mean = 0;
    double fit = 0;
    double slope = 0;
    for (std::size_t i = first; i <= last; ++i) {
        const Timing timing = timing_of(steps, i);
        mean += timing.frame / count;
        fit += timing.fit / std::max(count, 3.0);
        slope += timing.frame * (static_cast<double>(i) - middle);
    }
    const double period =
        count < 3 ? static_cast<double>(steps[beat].period) : 12 * slope / (count * (count * count - 1));

    double frame = timing_of(steps, beat).frame;
    BarCounter::Count bar = bars_[beat];
    std::int64_t heard_at = steps[beat].frame;
    if (is_past(frame)) {
        const double on_line = mean + (static_cast<double>(beat) - middle) * period;
        frame = on_line + kLastBeatWeight * (frame - on_line);
        double ahead = std::max(1.0, std::floor((after - frame) / period) + 1);
        if (is_past(frame + ahead * period)) ++ahead;
        frame += ahead * period;
        bar.number = (bar.number - 1 + static_cast<int>(std::fmod(ahead, bar.meter))) % bar.meter + 1;
        heard_at = lattice_.frames() - 5;
    }
    const double presence = 1 - places_in(heard_at, heard_at + 4)[BeatEvidence::kNoBeat];
    return Beat{.time = Seconds{frame / kBeatFrameRate.value},
                .period = Seconds{period / kBeatFrameRate.value},
                .number = bar.number,
                .meter = bar.meter,
                .confidence = std::clamp(fit * presence, 0.0, 1.0),
                .unit = bar.is_compound ? 8 : 4,
                .is_compound = bar.is_compound};
}

}  // namespace conchordal
