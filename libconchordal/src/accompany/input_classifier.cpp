#include "accompany/input_classifier.hpp"

#include <algorithm>
#include <numeric>

#include "compose/settings.hpp"

namespace conchordal {
namespace {

constexpr double kLeastToJudge = 0.7;  // seconds of sound
constexpr double kSteadyLongEnough = 4.5;
constexpr double kSteadyChange = 0.04;
/// The tones of a bare drone are unsure and waver, but far less than chords change over a held bass.
constexpr double kChangeOverHeldPitch = 0.3;
constexpr double kTonal = 0.45;
/// The share of held notes that makes a tune. Speech has under a quarter.
constexpr double kSung = 0.4;
constexpr double kStillSung = 0.25;
/// Under a tune in which the harmony model hears this many tones, it is trusted for the chords.
constexpr float kTonesOfAChord = 2.2F;
constexpr float kTonesOfASureChord = 2.7F;
/// The band gets ready this long before a sound that it has heard coming.
constexpr Seconds kReadiness{2};
constexpr double kFlatLevel = 1.25;  // the peak power over the mean
constexpr int kLeastSyllables = 4;
/// Speech may fall into a beat for a while, but hardly into one that is this sure.
constexpr double kBeatAfterSpeech = 0.45;

}  // namespace

bool InputClassifier::is_bare_tune(Seconds time, const ChromaFrame& heard) const noexcept {
    const double held = ear_.melody_between(time - kJudgedPast, time + kLongestLookahead).held_share;
    const float tones = std::accumulate(heard.tones.begin(), heard.tones.end(), 0.0F);
    if (kind_ == InputKind::tune) return held > kStillSung && tones < kTonesOfASureChord;
    return held > kSung && tones < kTonesOfAChord;
}

InputKind InputClassifier::toneless_kind(Seconds time, bool has_beat) const noexcept {
    const std::optional<Beat> beat = ear_.beat_after(time);
    const double confidence = beat ? beat->confidence : 0;
    if (kind_ == InputKind::speech) return confidence > kBeatAfterSpeech ? InputKind::drums : kind_;
    if (has_beat || confidence >= kLeastBeatConfidence) return InputKind::drums;
    return speech_.syllables(time - kJudgedPast, time + kLongestLookahead) >= kLeastSyllables
               ? InputKind::speech
               : InputKind::noise;
}

InputKind InputClassifier::classify(Seconds time, bool has_beat) noexcept {
    const SongEar::Stretch heard =
        ear_.between(std::max(time - kJudgedPast, start_), time + kLongestLookahead);
    if (kind_ == InputKind::silence && ear_.between(time, time + kReadiness).peak_power <
                                           std::min(kFaintPower, kRestPower * heard.peak_power)) {
        start_ = std::min(time + kReadiness, ear_.heard());
        return kind_;
    }
    if (heard.audible < kLeastToJudge) return kind_;
    const bool is_steady = heard.change < (ear_.holds_first_pitch() ? kChangeOverHeldPitch : kSteadyChange);
    const bool is_tonal = heard.chroma.tonality > (kind_ == InputKind::song ? kStillTonal : kTonal);
    // A piece of the band's own goes on over the background, and nothing begins on it.
    if (heard.peak_power < kFaintPower && (is_steady || !is_tonal)) {
        if (kind_ != InputKind::speech && kind_ != InputKind::drone) kind_ = InputKind::silence;
        return kind_;
    }
    // The tones of a drone that lies between two keys may waver, while its level tells that nothing has
    // changed.
    if (kind_ == InputKind::drone) {
        const SongEar::Stretch past = ear_.between(time - kReadiness, time);
        if (past.peak_power < kFlatLevel * past.power) return kind_;
    }
    // A drone that has ended, or is all that there is, has been steady for as long as it can be.
    const bool is_over = ear_.between(ear_.heard() - Seconds{1}, ear_.heard()).audible == 0;
    const bool may_drone = is_steady && !was_song_ && ear_.first_pitch() && !has_beat;
    const bool is_long_enough = heard.audible > kSteadyLongEnough;
    if (may_drone && (is_long_enough || is_over || kind_ == InputKind::drone)) {
        kind_ = InputKind::drone;
    } else if (is_bare_tune(time, heard.chroma)) {
        kind_ = InputKind::tune;
        was_song_ = was_song_ || (is_long_enough && !ear_.first_pitch());
    } else if (is_tonal) {
        kind_ = InputKind::song;
        was_song_ = was_song_ || (is_long_enough && !is_steady && heard.change > 3 * kSteadyChange);
    } else if (kind_ != InputKind::drone && heard.audible > 3 * kLeastToJudge && !may_drone) {
        kind_ = toneless_kind(time, has_beat);
    }
    return kind_;
}

}  // namespace conchordal
