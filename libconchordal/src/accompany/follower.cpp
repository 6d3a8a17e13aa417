#include "accompany/follower.hpp"

#include <numeric>
#include <utility>

#include "compose/lines/tune.hpp"

namespace conchordal {
namespace {

constexpr std::uint64_t kFollowerStream = 0x666F6C6C6F77;
constexpr Seconds kKeyPast{20};
constexpr Seconds kBreath{1.2};

/// A tone that is heard less surely than this is safer left out.
constexpr float kLeastTone = 0.3F;

/// A change is heard this long after it, at the soonest.
constexpr Seconds kReaction{0.2};
constexpr Seconds kListeningStep{0.02};
constexpr Seconds kShortestChord{0.18};
/// No chord begins halfway through a beat that is shorter.
constexpr Seconds kQuickBeat{0.25};
constexpr float kRestless = 0.5F;
constexpr double kLeastInertia = 0.1;
constexpr double kSuitingGain = 0.15;
constexpr int kBarsInSection = 8;
/// A change of level that begins a section.
constexpr Decibels kSectionStep{4};
/// It takes this much more to end a section in the middle of a phrase.
constexpr double kOddSectionFactor = 1.6;
constexpr int kFillBars = 2;
/// The song leaves a gap where the range of voices falls to this share of its usual power.
constexpr double kGapPower = 0.6;

}  // namespace

Follower::Follower(const SongEar& ear, const SpeechEar& speech, const Style& style,
                   std::int64_t seed) noexcept
    : ear_(ear),
      speech_(speech),
      style_(style),
      character_(style.character(static_cast<std::uint64_t>(seed))),
      classifier_(ear, speech),
      wells_(PitchCircle(), Taste{}.well_contrast),
      random_(static_cast<std::uint64_t>(seed), kFollowerStream),
      song_key_(ear) {
    for (std::size_t i = 0; i < suits_.size(); ++i)
        suits_[i] = wells_.suits(kSemitone * static_cast<double>(i));
    bar_.in_song = bar_.ends_section = true;
}

InputKind Follower::classify(Seconds time, bool has_beat) noexcept {
    if (classifier_.classify(time, has_beat) == InputKind::tune)
        harmoniser_.find_key(ear_.melody_between(time - kKeyPast, time + kLongestLookahead).classes);
    return kind();
}

std::optional<bool> Follower::sounds_minor(Pitch home, Seconds time) const noexcept {
    const Classes tones = ear_.between(time - kJudgedPast, time + kJudgedPast).chroma.tones;
    const auto root = static_cast<int>(std::lround((home - ear_.tuning()) / Cents{100}));
    // Of the wells between a tone and its fifth, one lies on each path.
    double lean = 0;
    for (int step = 1; step < 7; ++step) {
        const Cents interval = Cents{100} * step;
        lean += tones[class_index(root + step)] *
                (wells_.depth(interval - wells_.fifth(), 1) - wells_.depth(interval, 0));
    }
    return std::abs(lean) > 0.4 ? std::optional(lean > 0) : std::nullopt;
}

double Follower::worth(const Harmony& harmony, const ChromaFrame& heard) const noexcept {
    double sum = 0;
    for (std::size_t i = 0; i < harmony.tones.size(); ++i) {
        sum += heard.tones[class_index(harmony.tones[i])] - kLeastTone;
        for (std::size_t j = 0; j < i; ++j)
            sum += kSuitingGain * (suits_[class_index(harmony.tones[i] - harmony.tones[j])] - 0.7);
    }
    return sum;
}

Follower::Harmony Follower::settle(const ChromaFrame& heard) const noexcept {
    Harmony harmony;
    while (!harmony.tones.full()) {
        Harmony best = harmony;
        double most = harmony.tones.empty() ? -HUGE_VAL : worth(harmony, heard);
        for (int tone = 0; tone < 12; ++tone) {
            if (std::count(harmony.tones.begin(), harmony.tones.end(), tone) > 0) continue;
            Harmony trial = harmony;
            trial.tones.push_back(tone);
            if (worth(trial, heard) <= most) continue;
            most = worth(trial, heard);
            best = trial;
        }
        if (best.tones.size() == harmony.tones.size()) break;
        harmony = best;
    }
    const auto as_bass = [&](int tone) {
        return heard.bass[class_index(tone)] + 0.2 * heard.tones[class_index(tone)];
    };
    harmony.bass = *std::max_element(harmony.tones.begin(), harmony.tones.end(),
                                     [&](int a, int b) { return as_bass(a) < as_bass(b); });
    return harmony;
}

Chord Follower::chord_of(const Harmony& harmony) const noexcept {
    // The root is the tone whose overtones the others follow best.
    const auto rootedness = [&](int root) {
        double sum = root == harmony.bass ? 0.1 : 0;
        for (const int tone : harmony.tones) {
            const Cents interval = Cents{100} * (tone - root);
            sum += wells_.depth(interval, 0) * (1 + wells_.mutual(interval));
        }
        return sum;
    };
    const int root = *std::max_element(harmony.tones.begin(), harmony.tones.end(),
                                       [&](int a, int b) { return rootedness(a) < rootedness(b); });
    const auto written = [this](int tone) {
        return pitch_of_key(60 + static_cast<int>(class_index(tone + tuning_turns_)));
    };
    Chord chord{{}, written(harmony.bass)};
    for (int above = 0; above < 12; ++above) {
        if (std::ranges::count(harmony.tones, (root + above) % 12) > 0)
            chord.tones.push_back(written(root) + kSemitone * above);
    }
    return chord;
}

bool Follower::hears_ahead(const Situation& situation) const noexcept {
    return ear_.heard() > situation.time + Seconds{0.2};
}

/// The harmony from this slot on, as far as it can be known.
ChromaFrame Follower::expect(const Situation& situation) noexcept {
    if (kind() == InputKind::tune) return harmonise(situation.time, situation);
    const bool on_beat = situation.slot % kBeat == 0 && situation.has_beat;
    if (hears_ahead(situation)) {
        const Seconds span = std::clamp((on_beat ? 0.8 : 0.45) * situation.beat, Seconds{0.2}, Seconds{0.5});
        return ear_.between(situation.time + Seconds{0.06}, situation.time + span).chroma;
    }
    return safest_of(situation.slot % kBeat == 0 ? predictor_.predict(newest(), situation.slot)
                                                 : predictor_.temper(newest()));
}

/// A chord for the next beats of a bare tune, or for its last bars if those cannot be heard yet.
ChromaFrame Follower::harmonise(Seconds time, const Situation& situation) const noexcept {
    const Seconds span = std::clamp(situation.beat, Seconds{0.4}, Seconds{0.7});
    Harmoniser::Sung sung{};
    // The nearest notes count most.
    for (const int spans : {1, 2, 3}) {
        const Harmoniser::Sung part =
            hears_ahead(situation) ? ear_.melody_between(time, time + spans * span).classes
                                   : ear_.melody_between(time - 3 * spans * spans * span / 2, time).classes;
        std::transform(sung.begin(), sung.end(), part.begin(), sung.begin(), std::plus());
    }
    const double inertia =
        0.1 + (situation.has_beat ? 0.6 : 0.35) * (1 - situation.metre.weight(situation.place()));
    return harmoniser_.chord_for(sung, harmony_.tones.empty() ? std::nullopt : std::optional(harmony_.bass),
                                 inertia);
}

ChromaFrame Follower::newest() const noexcept {
    return ear_.between(ear_.heard(), ear_.heard()).chroma;
}

/// The more restless the song, the more the voices keep to its safest tones.
ChromaFrame Follower::safest_of(ChromaFrame guess) const noexcept {
    const float safest = *std::max_element(guess.tones.begin(), guess.tones.end());
    for (float& tone : guess.tones)
        tone = tone < std::min(0.92F, 0.5F + 0.8F * predictor_.restlessness()) * safest ? 0 : tone;
    return guess;
}

bool Follower::correct(BeatTime place) noexcept {
    if (!is_guessing_ || predictor_.restlessness() <= kRestless || ear_.heard() < next_correction_)
        return false;
    next_correction_ = ear_.heard() + kListeningStep;
    const ChromaFrame heard = newest();
    // Only a tone that has gone is worth a note off the grid.
    const auto has_gone = [&heard](int tone) { return heard.tones[class_index(tone)] < kLeastTone; };
    if (std::none_of(harmony_.tones.begin(), harmony_.tones.end(), has_gone)) return false;
    return change_chord(safest_of(predictor_.temper(heard)), kLeastInertia) && write_chord(place);
}

/// A change needs more evidence the weaker its place in the bar. One that is heard late cannot wait.
double Follower::inertia_at(const Situation& situation) const noexcept {
    return situation.has_beat && hears_ahead(situation)
               ? 0.55 * (1 - situation.metre.weight(situation.place()))
               : kLeastInertia;
}

bool Follower::change_chord(const ChromaFrame& heard, double inertia) noexcept {
    if (!harmony_.tones.empty() && heard.tonality < kStillTonal) return false;

    const Harmony best = settle(heard);
    const double gain = worth(best, heard) - worth(harmony_, heard);
    const double bass_gain = heard.bass[class_index(best.bass)] - heard.bass[class_index(harmony_.bass)];
    if (!harmony_.tones.empty() && gain <= inertia && bass_gain <= 1.3 * inertia) return false;
    harmony_ = best;
    return true;
}

void Follower::take_key() noexcept {
    const Key key = kind() == InputKind::tune ? harmoniser_.key() : song_key_.key();
    bar_.key = {key.home + Cents{std::round(10 * ear_.tuning().value) / 10}, key.mode};
    bar_.scale = Scale(bar_.key, {});
    tuning_turns_ = nearest_key(bar_.key.home) - nearest_key(key.home);
}

void Follower::find_gap(const Situation& situation) noexcept {
    if (situation.melody == nullptr || (fill_bar_ < fill_.bars && fill_.metre == situation.metre)) return;
    fill_bar_ = fill_.bars;
    const Seconds end = situation.time + kFillBars * situation.bar();
    const bool is_heard = ear_.heard() > end;
    const double usual =
        ear_.between(situation.time - Seconds{15}, situation.time + kLongestLookahead).voice_power;
    const double coming =
        ear_.between(is_heard ? situation.time : ear_.heard() - Seconds{1.5}, end).voice_power;
    if (coming > kGapPower * usual || situation.slot > 0) return;

    fill_.begin(situation.metre, bar_.scale, kFillBars);
    const bool has_model =
        first_fill_.bars > 0 && first_fill_.metre == fill_.metre && random_.uniform() < 0.6;
    for (int index = 0; index < kFillBars; ++index) {
        PlannedBar& bar = fill_[index];
        bar.tension = tension_;
        bar.source = has_model ? &first_fill_[index] : nullptr;
        bar.likeness = has_model ? Likeness::shape : Likeness::none;
        for (int beat = 0; beat < situation.metre.beats(); ++beat) {
            if (beat > 0 && beat != situation.metre.middle()) continue;
            const Seconds from = situation.time + situation.bar() * index + situation.beat * (beat + 0.1);
            const ChromaFrame heard = kind() == InputKind::tune
                                          ? harmonise(from, situation)
                                          : ear_.between(from, from + situation.beat).chroma;
            bar.chords.push_back({BeatTime::of(beat), chord_of(settle(heard))});
        }
    }
    const Player& melody = *situation.melody;
    grow_tune(fill_, {style_, character_, melody.range, melody.settings, situation.beat, {}, false, false},
              Random(random_.bits()));
    if (first_fill_.bars == 0) first_fill_ = fill_;
    fill_bar_ = 0;
}

/// A section of the song ends before a step in its level or a new key, or else after the usual bars.
bool Follower::ends_section(const Situation& situation) const noexcept {
    const int bars = bar_.index + 1;
    const Seconds bar_line = situation.time + situation.bar();
    const Seconds reach = std::min(2 * situation.bar(), ear_.heard() - bar_line);
    if (bars >= kBarsInSection || bars < 2 || reach < situation.bar() / 2) return bars >= kBarsInSection;
    if (!is_bar_whole_) return false;
    if (kind() == InputKind::song && song_key_.changes_at(bar_line, situation.bar())) return true;
    const SongEar::Stretch before = ear_.between(bar_line - reach, bar_line);
    const SongEar::Stretch after = ear_.between(bar_line, bar_line + reach);
    const auto step = [](double from, double to) {
        return std::abs(10 * std::log10((to + 1e-12) / (from + 1e-12)));
    };
    const auto step_at = [&](Seconds time) {
        return step(ear_.between(time - situation.bar(), time).power,
                    ear_.between(time, time + situation.bar()).power);
    };
    const double least = kSectionStep.value * (bars % bar_.phrase_bars == 0 ? 1 : kOddSectionFactor);
    return step(before.power, after.power) + step(before.voice_power, after.voice_power) / 2 > least &&
           step_at(bar_line) >= step_at(bar_line + situation.bar());
}

void Follower::begin_bar(const Situation& situation) noexcept {
    const bool has_new_key = song_key_.hear_bar(situation.time, situation.bar()) && kind() == InputKind::song;
    take_key();
    const double loudness = ear_.between(situation.time, situation.time + 2 * situation.bar()).loudness;
    if (loudness > 0) {
        usual_loudness_ = usual_loudness_ > 0 ? std::lerp(usual_loudness_, loudness, 0.08) : loudness;
        const double tension =
            (situation.has_beat ? 0.5 : 0.25) + 10 * std::log10(loudness / usual_loudness_) / 14;
        tension_ = std::round(100 * std::clamp(tension, 0.1, 0.9)) / 100;
    }
    // Phrases count from the first whole bar after a silence or a pickup.
    const bool was_whole = std::exchange(is_bar_whole_, situation.slot == 0 && !rests(situation.time));
    const bool begins_section =
        bar_.ends_section || bar_.metre != situation.metre || has_new_key || (is_bar_whole_ && !was_whole);
    bar_.index = begins_section ? 0 : bar_.index + 1;
    if (bar_.index == 0) {
        bar_.section = tension_ > 0.53 ? "loud" : "soft";
        bar_.casting.turn = sections_++;
    }
    bar_.metre = situation.metre;
    bar_.ends_section = ends_section(situation);
    bar_.section_bars = bar_.index + (bar_.ends_section ? 1 : 2);
    bar_.chords.clear();
    bar_.chords.push_back({});
    find_gap(situation);
    ++fill_bar_;
}

bool Follower::write_chord(BeatTime place) noexcept {
    const std::optional<Chord> chord =
        harmony_.tones.empty() ? std::nullopt : std::optional(chord_of(harmony_));
    if (bar_.chords.back().chord == chord) return false;
    if (bar_.chords.back().start >= place || bar_.chords.full()) bar_.chords.pop_back();
    bar_.chords.push_back({place, chord});
    bar_.tune.clear();
    if (fill_bar_ > fill_.bars || !chord) return true;
    // The song may not have gone where it seemed to be going.
    bar_.tune = fill_[fill_bar_ - 1].tune;
    refit_tune(bar_.tune, fill_[fill_bar_ - 1].chords, bar_.chords, bar_.scale, {});
    return true;
}

bool Follower::rests(Seconds time) const noexcept {
    // The voices play on while a singer breathes.
    const SongEar::Stretch near =
        ear_.between(time - (kind() == InputKind::tune ? kBreath : Seconds{0}), time + Seconds{0.25});
    if (near.audible == 0) return true;
    if (near.peak_power < kRestPower * ear_.between(time - Seconds{3}, time + Seconds{3}).power) return true;
    return near.peak_power < kFaintPower &&
           near.peak_power < kRestPower * ear_.between(time - kKeyPast, time + kLongestLookahead).peak_power;
}

bool Follower::may_change(const Situation& situation) const noexcept {
    const bool is_on_beat = situation.slot % kBeat == 0;
    const Seconds slot = situation.beat / kBeat;
    if (kind() == InputKind::tune) return is_on_beat;
    if (!situation.has_beat) return true;
    const bool is_on_grid = is_on_beat || (situation.slot % kHalfBeat == 0 && !situation.metre.is_compound());
    // With no future to hear, a wrong guess is put right half a beat later; in restless music see `correct`.
    if (!hears_ahead(situation))
        return is_on_beat || (is_on_grid && slot * (situation.slot % kBeat) > kReaction);
    // The chord of the next bar is not to be told from one that comes just before it.
    const bool has_time = is_on_beat || situation.beat > kQuickBeat;
    return is_on_grid && has_time &&
           (situation.slot == 0 || situation.bar() - slot * situation.slot > kShortestChord);
}

bool Follower::step(const Situation& situation, bool begins_bar) noexcept {
    if (begins_bar) {
        bar_.tune.clear();
        begin_bar(situation);
    }
    is_guessing_ = false;
    if (rests(situation.time)) {
        harmony_ = {};
        return write_chord(situation.place());
    }
    if (may_change(situation)) change_chord(expect(situation), inertia_at(situation));
    is_guessing_ = !harmony_.tones.empty() && !hears_ahead(situation) && kind() != InputKind::tune;
    if (situation.slot % kBeat == 0) next_correction_ = situation.time + kReaction / 2;
    return write_chord(situation.place());
}

}  // namespace conchordal
