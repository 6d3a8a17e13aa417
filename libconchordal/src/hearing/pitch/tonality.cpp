#include "hearing/pitch/tonality.hpp"

#include <algorithm>
#include <cmath>

#include "core/notes.hpp"

namespace conchordal {
namespace {

constexpr long kFineSteps = 20;  // in a semitone

}  // namespace

void Tonality::hear(const PitchFrame& frame) noexcept {
    constexpr float kDoublings = 0.083048F;  // of the root of the amplitude, per decibel
    constexpr double kLowestTreble = 54.5;   // under it the kick drum and the bass outweigh the scale
    const auto seconds = static_cast<float>(hop_.value);
    PitchClassTally tally;
    float sum = 0;
    for (const SpectralPeak& peak : frame.peaks) {
        const float weight = std::exp2(kDoublings * peak.db);
        const double midi = 69 + 12 * std::log2(peak.hz / 440);
        power_[static_cast<std::size_t>(std::lround((midi + 12) * kFineSteps)) % power_.size()] +=
            weight * weight * weight * weight;
        const double tuned = midi - frame.tuning.value / 100;
        if (tuned < 27.5 || tuned > 100.5) continue;
        sum += weight;
        const double nearness = 1 - 3 * std::abs(tuned - std::round(tuned));
        if (tuned > kLowestTreble && nearness > 0)
            tally.classes[PitchClassTally::peak][class_index(std::lround(tuned))] +=
                weight * static_cast<float>(nearness);
    }
    for (float& share : tally.classes[PitchClassTally::peak]) share *= sum > 0 ? seconds / sum : 0;
    if (!frame.peaks.empty()) {
        calmness_sum_ += frame.calmness;
        ++frames_with_peaks_;
    }
    for (const SoundingNote& note : frame.notes)
        tally.classes[PitchClassTally::note][class_index(note.midi)] +=
            &note == frame.notes.data() ? 2 * seconds : seconds;
    any_note_ = any_note_ || !frame.notes.empty();
    key_estimator_.add(frame.time, tally);
}

void Tonality::hear(const HarmonyStep& step) noexcept {
    key_estimator_.add(step.chroma.time, tally_of(step));
    end_ = step.span.end;
}

std::optional<KeyFindings> Tonality::keys() const {
    std::optional<KeyFindings> findings = key_estimator_.find(end_);
    if (!findings) return std::nullopt;
    for (KeySpan& span : findings->spans) span = {origin_ + span.start, origin_ + span.end, span.key};
    return findings;
}

Hz Tonality::tonic_of(const Key& key) const noexcept {
    return frequency_of(key.home - kOctave + tuning_.value_or(Cents{0}));
}

std::optional<Chroma> Tonality::chroma() const noexcept {
    if (frames_with_peaks_ == 0) return std::nullopt;
    const double offset = tuning_.value_or(Cents{0}).value / 100;
    Chroma chroma{};
    for (std::size_t step = 0; step < power_.size(); ++step)
        chroma[class_index(std::lround(static_cast<double>(step) / kFineSteps - offset + 12))] +=
            power_[step];
    const double strongest = *std::max_element(chroma.begin(), chroma.end());
    for (double& value : chroma) value /= strongest;
    return chroma;
}

std::optional<double> Tonality::calmness() const noexcept {
    if (frames_with_peaks_ == 0) return std::nullopt;
    return calmness_sum_ / static_cast<double>(frames_with_peaks_);
}

}  // namespace conchordal
