#include "hearing/pitch/tonality.hpp"

#include <algorithm>
#include <numeric>

#include "core/notes.hpp"

namespace conchordal {
namespace {

constexpr Chroma kMajorProfile{6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88};
constexpr Chroma kMinorProfile{6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17};
constexpr int kTonicOctave = 48;  // C3
constexpr long kFineSteps = 20;   // in a semitone

/// With a mean of 0 and a length of 1, or all zeros.
Chroma standardised(Chroma values) {
    const double mean = std::accumulate(values.begin(), values.end(), 0.0) / 12;
    for (double& value : values) value -= mean;
    const double length = std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
    for (double& value : values) value = length > 1e-9 * mean ? value / length : 0;
    return values;
}

std::size_t fine_step(double midi) noexcept {
    return static_cast<std::size_t>(std::lround((midi + 12) * kFineSteps) % (12 * kFineSteps));
}

}  // namespace

std::string MusicalKey::name() const {
    return std::string(pitch_class_name(tonic)) + (minor ? " minor" : " major");
}

std::optional<MusicalKey> find_key(const Chroma& durations) {
    const Chroma heard = standardised(durations);
    MusicalKey best;
    for (const bool minor : {false, true}) {
        const Chroma profile = standardised(minor ? kMinorProfile : kMajorProfile);
        for (std::size_t tonic = 0; tonic < 12; ++tonic) {
            double fit = 0;
            for (std::size_t step = 0; step < 12; ++step) fit += profile[step] * heard[(tonic + step) % 12];
            if (fit > best.fit) best = {static_cast<int>(tonic), minor, fit};
        }
    }
    return best.fit > 0 ? std::optional(best) : std::nullopt;
}

void Tonality::hear(const PitchFrame& frame) noexcept {
    for (const SpectralPeak& peak : frame.peaks) {
        constexpr float kPowerDoublings = 0.33219F;  // per decibel
        power_[fine_step(69 + 12 * std::log2(peak.hz / 440))] += std::exp2(kPowerDoublings * peak.db);
    }
    if (!frame.peaks.empty()) {
        calmness_sum_ += frame.calmness;
        ++frames_with_peaks_;
    }
    for (const SoundingNote& note : frame.notes) {
        const double midi = to_midi(note.hz);
        meter_.hear(midi, 1);
        // The lowest note counts twice: it says most about the root.
        durations_[fine_step(midi)] += &note == &frame.notes.front() ? 2 : 1;
        any_note_ = true;
    }
    running_ = frame.tuning;
}

std::optional<Cents> Tonality::tuning() const noexcept {
    if (fixed_ || !any_note_) return fixed_;
    return meter_.offset(running_);
}

Chroma Tonality::fold(const FineChroma& fine) const noexcept {
    const double offset = tuning().value_or(Cents{0}).value / 100;
    Chroma chroma{};
    for (std::size_t step = 0; step < fine.size(); ++step) {
        const long note = std::lround(static_cast<double>(step) / kFineSteps - offset + 12);
        chroma[static_cast<std::size_t>(note % 12)] += fine[step];
    }
    return chroma;
}

std::optional<MusicalKey> Tonality::key() const {
    return find_key(fold(durations_));
}

std::optional<Hz> Tonality::tonic() const {
    const std::optional<MusicalKey> found = key();
    if (!found) return std::nullopt;
    return transpose(from_midi(kTonicOctave + found->tonic), tuning().value_or(Cents{0}));
}

std::optional<Chroma> Tonality::chroma() const noexcept {
    if (frames_with_peaks_ == 0) return std::nullopt;
    Chroma chroma = fold(power_);
    const double strongest = *std::max_element(chroma.begin(), chroma.end());
    for (double& value : chroma) value /= strongest;
    return chroma;
}

std::optional<double> Tonality::calmness() const noexcept {
    if (frames_with_peaks_ == 0) return std::nullopt;
    return calmness_sum_ / static_cast<double>(frames_with_peaks_);
}

}  // namespace conchordal
