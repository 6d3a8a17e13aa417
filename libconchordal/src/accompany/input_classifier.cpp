#include "accompany/input_classifier.hpp"

#include <numeric>

#include "compose/settings.hpp"

namespace conchordal::growth {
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

}  // namespace

bool InputClassifier::is_bare_tune(Seconds time, const ChromaFrame& heard) const noexcept {
    const double held = ear_.melody_between(time - kJudgedPast, time + kLongestLookahead).held_share;
    const float tones = std::accumulate(heard.tones.begin(), heard.tones.end(), 0.0F);
    if (kind_ == InputKind::tune) return held > kStillSung && tones < kTonesOfASureChord;
    return held > kSung && tones < kTonesOfAChord;
}

InputKind InputClassifier::classify(Seconds time, bool has_beat) noexcept {
    const SongEar::Stretch heard = ear_.between(time - kJudgedPast, time + kLongestLookahead);
    if (heard.audible < kLeastToJudge) return kind_;
    const bool is_steady = heard.change < (ear_.holds_first_pitch() ? kChangeOverHeldPitch : kSteadyChange);
    const bool is_tonal = heard.chroma.tonality > (kind_ == InputKind::song ? kStillTonal : kTonal);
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
        kind_ = has_beat ? InputKind::drums : InputKind::noise;
    }
    return kind_;
}

}  // namespace conchordal::growth
