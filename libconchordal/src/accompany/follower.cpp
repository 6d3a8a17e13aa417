#include "accompany/follower.hpp"

#include <numeric>
#include <utility>

namespace conchordal::growth {
namespace {

constexpr std::uint64_t kFollowerStream = 0x666F6C6C6F77;
constexpr Seconds kKeyPast{20};
constexpr Seconds kBreath{1.2};

/// A tone that is heard less surely than this is safer left out.
constexpr float kLeastTone = 0.3F;

/// A change is heard this long after it, at the soonest.
constexpr Seconds kReaction{0.2};
constexpr Seconds kListeningStep{0.02};
constexpr float kRestless = 0.5F;
constexpr double kLeastInertia = 0.1;
constexpr double kSuitingGain = 0.15;
constexpr int kBarsInSection = 8;
constexpr int kFillBars = 2;
/// The song leaves a gap where the range of voices falls to this share of its usual power.
constexpr double kGapPower = 0.6;

}  // namespace

Follower::Follower(const SongEar& ear, std::int64_t seed) noexcept
    : ear_(ear),
      classifier_(ear),
      random_(static_cast<std::uint64_t>(seed), kFollowerStream),
      key_(PitchCircle(), false, {}) {
    for (std::size_t i = 0; i < suits_.size(); ++i)
        suits_[i] = key_.wells().suits(Cents{100} * static_cast<double>(i));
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
        const FoldedWells& wells = key_.wells();
        lean += tones[class_index(root + step)] *
                (wells.depth(interval - wells.fifth(), 1) - wells.depth(interval, 0));
    }
    return std::abs(lean) > 0.4 ? std::optional(lean > 0) : std::nullopt;
}

Pitch Follower::tone_of(int pitch_class) const noexcept {
    return Pitch{6000 + 100.0 * pitch_class} + ear_.tuning();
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
            sum += key_.wells().depth(interval, 0) * (1 + key_.wells().mutual(interval));
        }
        return sum;
    };
    const int root = *std::max_element(harmony.tones.begin(), harmony.tones.end(),
                                       [&](int a, int b) { return rootedness(a) < rootedness(b); });
    // Downward from the root, which gives the fifth before the third.
    Chord chord{{}, tone_of(harmony.bass)};
    for (int below = 0; below < 12; ++below) {
        const int tone = (root + 12 - below) % 12;
        if (std::count(harmony.tones.begin(), harmony.tones.end(), tone) > 0)
            chord.tones.push_back(tone_of(tone));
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
        0.1 + (situation.has_beat ? 0.6 : 0.35) * (1 - situation.metre.weight(situation.slot));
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

bool Follower::correct() noexcept {
    if (!is_guessing_ || predictor_.restlessness() <= kRestless || ear_.heard() < next_correction_)
        return false;
    next_correction_ = ear_.heard() + kListeningStep;
    const ChromaFrame heard = newest();
    // Only a tone that has gone is worth a note off the grid.
    const auto has_gone = [&heard](int tone) { return heard.tones[class_index(tone)] < kLeastTone; };
    if (std::none_of(harmony_.tones.begin(), harmony_.tones.end(), has_gone)) return false;
    if (!change_chord(safest_of(predictor_.temper(heard)), kLeastInertia)) return false;
    chord_ = chord_of(harmony_);
    return true;
}

/// A change needs more evidence the weaker its place in the bar. One that is heard late cannot wait.
double Follower::inertia_at(const Situation& situation) const noexcept {
    return situation.has_beat && hears_ahead(situation) ? 0.55 * (1 - situation.metre.weight(situation.slot))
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

void Follower::learn_key(const Situation& situation) noexcept {
    const Seconds bar = situation.metre.beats * situation.beat;
    const ChromaFrame heard =
        kind() == InputKind::tune
            ? harmoniser_.key()
            : ear_.between(situation.time - (bars_ == 0 ? bar : bar / 2), situation.time + 3 * bar).chroma;
    for (std::size_t i = 0; i < tone_trace_.size(); ++i) {
        tone_trace_[i] = 0.8F * tone_trace_[i] + heard.tones[i];
        bass_trace_[i] = 0.95F * bass_trace_[i] + heard.bass[i] + 0.5F * heard.tones[i];
    }
    std::array<int, 12> order{};
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [this](int a, int b) {
        return std::pair(tone_trace_[class_index(a)], a) > std::pair(tone_trace_[class_index(b)], b);
    });
    // The best known tones, while there is room for them: three in a row would be a mere passing note.
    std::array<bool, 12> taken{};
    Key::Tones tones;
    for (const int tone : order) {
        const auto has = [&](int step) { return taken[class_index(tone + step)]; };
        const bool crowded = (has(-1) && (has(1) || has(-2))) || (has(1) && has(2));
        if (crowded || tone_trace_[class_index(tone)] < 0.08F * tone_trace_[class_index(order[0])]) continue;
        taken[class_index(tone)] = true;
        tones.push_back(tone_of(tone));
    }
    const Pitch home = tone_of(
        static_cast<int>(std::max_element(bass_trace_.begin(), bass_trace_.end()) - bass_trace_.begin()));
    key_ = Key(PitchCircle(home, {}), sounds_minor(home, situation.time).value_or(key_.is_minor()), tones);
}

void Follower::find_gap(const Situation& situation) noexcept {
    if (situation.tune == nullptr || fill_slot_ < fill_.slots()) return;
    const Seconds end = situation.time + kFillBars * situation.metre.beats * situation.beat;
    const bool is_heard = ear_.heard() > end;
    const double usual =
        ear_.between(situation.time - Seconds{15}, situation.time + kLongestLookahead).voice_power;
    const double coming =
        ear_.between(is_heard ? situation.time : ear_.heard() - Seconds{1.5}, end).voice_power;
    if (coming > kGapPower * usual) return;

    Phrase fill;
    fill.metre = situation.metre;
    fill.bars = kFillBars;
    fill.cadence = Cadence::away;
    fill.tension = tension_;
    fill.home = key_.circle().home();
    fill.closes_section = true;
    for (Slot slot = 0; slot < fill.slots(); slot += kBeat) {
        const Seconds from = situation.time + situation.beat * (0.1 + static_cast<double>(slot) / kBeat);
        if (!fill.metre.is_strong(slot)) continue;
        const ChromaFrame heard = kind() == InputKind::tune
                                      ? harmonise(from, situation)
                                      : ear_.between(from, from + situation.beat).chroma;
        fill.changes.push_back({slot, chord_of(settle(heard))});
    }
    TuneWish wish = *situation.tune;
    wish.beat = situation.beat;
    if (first_fill_.bars > 0 && first_fill_.metre.beats == fill.metre.beats && random_.uniform() < 0.6) {
        wish.model = {&first_fill_, 0, kFillBars, false};
    }
    grow_tune(fill, key_, wish, random_);
    if (first_fill_.bars == 0) first_fill_ = fill;
    fill_ = fill;
    fill_slot_ = 0;
}

void Follower::begin_bar(const Situation& situation) noexcept {
    learn_key(situation);
    const double loudness =
        ear_.between(situation.time, situation.time + 2 * situation.metre.beats * situation.beat).loudness;
    if (loudness > 0) {
        usual_loudness_ = usual_loudness_ > 0 ? std::lerp(usual_loudness_, loudness, 0.08) : loudness;
        tension_ = std::clamp(
            (situation.has_beat ? 0.5 : 0.25) + 10 * std::log10(loudness / usual_loudness_) / 14, 0.1, 0.9);
    }
    find_gap(situation);
    ++bars_;
}

Cue Follower::step(const Situation& situation) noexcept {
    if (situation.slot == 0 || bars_ == 0) begin_bar(situation);
    is_guessing_ = false;
    Cue cue;
    cue.metre = situation.metre;
    cue.slot = situation.slot;
    cue.key = &key_;
    cue.in_song = true;
    cue.tension = cue.phrase_tension = tension_;
    cue.section = (bars_ - 1) / kBarsInSection;
    cue.theme = cue.section / 2 % 2;
    cue.swell = 0.5;
    cue.to_change = situation.metre.slots() - situation.slot;
    const Slot fill_slot = std::exchange(fill_slot_, std::min(fill_slot_ + 1, fill_.slots()));

    // The voices play on while a singer breathes.
    const bool is_tune = kind() == InputKind::tune;
    const SongEar::Stretch near =
        ear_.between(situation.time - (is_tune ? kBreath : Seconds{0}), situation.time + Seconds{0.25});
    const double usual = ear_.between(situation.time - Seconds{3}, situation.time + Seconds{3}).power;
    if (near.audible == 0 || near.peak_power < 1e-3 * usual) {
        harmony_ = {};
        return cue;
    }
    const Seconds since_beat = situation.beat * (situation.slot % kBeat) / kBeat;
    const bool is_on_grid = situation.slot % kHalfBeat == 0;
    // With no future to hear, a wrong guess is put right half a beat later; in restless music see `correct`.
    const bool may_correct = since_beat > kReaction && is_on_grid;
    const bool may_change =
        is_tune ? situation.slot % kBeat == 0
                : !situation.has_beat ||
                      (hears_ahead(situation) ? is_on_grid : situation.slot % kBeat == 0 || may_correct);
    if (harmony_.tones.empty() && !may_change) return cue;
    cue.changes =
        may_change && (change_chord(expect(situation), inertia_at(situation)) || situation.slot == 0);
    if (cue.changes) chord_ = chord_of(harmony_);
    cue.chord = &chord_;
    is_guessing_ = !hears_ahead(situation) && !is_tune;
    if (situation.slot % kBeat == 0) next_correction_ = situation.time + kReaction / 2;

    for (const TuneNote& note : fill_.tune) {
        if (note.slot != fill_slot) continue;
        note_ = note;
        // The song may not have gone where it seemed to be going.
        if (fill_.chord_at(note.slot).has(note.pitch, key_.circle()))
            note_.pitch = chord_.nearest(note.pitch, key_.circle());
        cue.note = &note_;
    }
    return cue;
}

}  // namespace conchordal::growth
