#include "hearing/harmony/key_profiles.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace conchordal {
namespace {

using ClassValues = std::array<float, kPitchClasses>;
/// From the tonic up: major, then minor.
using KeyProfile = std::array<ClassValues, 2>;

/// How well listeners find that each tone fits a key (Krumhansl and Kessler 1982).
constexpr KeyProfile kProbeTones{
    {{6.35F, 2.23F, 3.48F, 2.33F, 4.38F, 4.09F, 2.52F, 5.19F, 2.39F, 3.66F, 2.29F, 2.88F},
     {6.33F, 2.68F, 3.52F, 5.38F, 2.60F, 3.53F, 2.54F, 4.75F, 3.98F, 2.69F, 3.34F, 3.17F}}};
/// The spectra of records, with the tones outside the scale set to 0 (Faraldo, Jordà and Herrera 2017).
constexpr KeyProfile kRecordSpectra{{{1, 0, 0.42F, 0, 0.53F, 0.37F, 0, 0.77F, 0, 0.38F, 0.21F, 0.30F},
                                     {1, 0, 0.36F, 0.39F, 0, 0.38F, 0, 0.74F, 0.27F, 0, 0.42F, 0.23F}}};
/// As scripts/training/fit-keys prints them.
constexpr std::array kCueWeights{0.18, 2.17, 0.37, 0.78, 0.54};

float sum_of(const ClassValues& values) noexcept {
    return std::accumulate(values.begin(), values.end(), 0.0F);
}

/// With a mean of 0 and a length of 1, or all zeros.
ClassValues standardised(ClassValues values) noexcept {
    const float mean = sum_of(values) / 12;
    for (float& value : values) value -= mean;
    const float length = std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0F));
    for (float& value : values) value = length > 1e-5F * mean ? value / length : 0;
    return values;
}

/// Correlations, if `heard` is standardised.
KeyScores match_profile(const ClassValues& heard, const KeyProfile& profile) noexcept {
    const KeyProfile modes{standardised(profile[0]), standardised(profile[1])};
    KeyScores scores{};
    for (std::size_t key = 0; key < scores.size(); ++key) {
        for (std::size_t step = 0; step < kPitchClasses; ++step)
            scores[key] += modes[key / 12][step] * heard[(key + step) % 12];
    }
    return scores;
}

}  // namespace

PitchClassTally& PitchClassTally::operator+=(const PitchClassTally& other) noexcept {
    for (std::size_t count = 0; count < counts; ++count) {
        for (std::size_t i = 0; i < kPitchClasses; ++i) classes[count][i] += other.classes[count][i];
    }
    music += other.music;
    music_squared += other.music_squared;
    return *this;
}

PitchClassTally tally_of(const HarmonyStep& step) noexcept {
    const auto seconds = static_cast<float>((step.span.end - step.span.start).value);
    PitchClassTally tally{.music = seconds * step.chroma.tonality};
    tally.music_squared = tally.music * step.chroma.tonality;
    // A bare melody is better judged by its notes, above all if it has a vibrato.
    if (!step.span.chord) return tally;
    for (std::size_t i = 0; i < kPitchClasses; ++i) {
        tally.classes[PitchClassTally::major_tonic][i] = tally.music * step.tonic_odds[0][i];
        tally.classes[PitchClassTally::minor_tonic][i] = tally.music * step.tonic_odds[1][i];
        tally.classes[PitchClassTally::chord_tone][i] = tally.music * step.chroma.tones[i];
    }
    const Chord& chord = *step.span.chord;
    const auto root = static_cast<std::size_t>(pitch_class(chord.root()));
    const int third = nearest_key(chord.tones[1]) - nearest_key(chord.root());
    const float major_share = third == 4 ? 1 : third == 3 ? 0 : 0.5F;
    tally.classes[PitchClassTally::major_root][root] = tally.music * major_share;
    tally.classes[PitchClassTally::minor_root][root] = tally.music * (1 - major_share);
    return tally;
}

std::optional<KeyCues> key_cues(const PitchClassTally& passage) noexcept {
    const auto& classes = passage.classes;
    ClassValues notes = classes[PitchClassTally::note];
    for (float& seconds : notes) seconds = std::sqrt(seconds);  // or a drone would hide the mode
    notes = standardised(notes);
    if (notes == ClassValues{}) return std::nullopt;

    KeyCues cues{KeyScores{}, match_profile(notes, kProbeTones),
                 match_profile(standardised(classes[PitchClassTally::peak]), kRecordSpectra)};
    const double music = passage.music + 0.1;
    const double chords =
        sum_of(classes[PitchClassTally::major_root]) + sum_of(classes[PitchClassTally::minor_root]);
    for (std::size_t key = 0; key < 24; ++key) {
        cues[0][key] = classes[PitchClassTally::major_tonic + key / 12][key % 12] / music;
        // Without chords the peaks are one voice's overtones, and the turning points of its vibrato.
        cues[2][key] *= std::min(1.0, 3 * chords / music);
        cues[3][key] = std::sqrt(classes[PitchClassTally::major_root + key / 12][key % 12] / music);
        // The fifth harmonic is a major third, so chords sound more major than they were played.
        cues[4][key] = key < 12 ? 0 : chords / music;
    }
    return cues;
}

std::optional<KeyScores> key_scores(const PitchClassTally& passage) noexcept {
    const std::optional<KeyCues> cues = key_cues(passage);
    if (!cues) return std::nullopt;
    KeyScores scores{};
    for (std::size_t cue = 0; cue < cues->size(); ++cue) {
        for (std::size_t key = 0; key < scores.size(); ++key)
            scores[key] += kCueWeights.at(cue) * (*cues)[cue][key];
    }
    return scores;
}

KeyScores key_fits(const PitchClassTally& moment) noexcept {
    const ClassValues& notes = moment.classes[PitchClassTally::note];
    const float per_note = moment.music / std::max(sum_of(notes), 1e-9F);
    ClassValues heard{};
    for (std::size_t i = 0; i < kPitchClasses; ++i)
        heard[i] = (per_note * notes[i] + moment.classes[PitchClassTally::chord_tone][i] / 3) / 2;
    return match_profile(heard, kRecordSpectra);
}

}  // namespace conchordal
