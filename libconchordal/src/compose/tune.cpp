#include "compose/tune.hpp"

#include <tuple>

#include "compose/tune_rhythm.hpp"

namespace conchordal::growth {
namespace {

constexpr std::size_t kMostRungs = 24;
constexpr std::size_t kBeamWidth = 40;
constexpr Cents kWidestStep{260};
constexpr Cents kWidestRange{2600};

using Rung = std::int16_t;
/// The pitches of the key within the melody's range, ascending.
using Ladder = FixedVector<Pitch, kMostRungs>;

Ladder ladder_of(const Key& key, PitchRange range) {
    const PitchCircle& circle = key.circle();
    const Cents excess = std::max(Cents{}, range.high - range.low - kWidestRange) / 2;
    Ladder ladder;
    for (const Pitch tone : key.tones()) {
        const Pitch lowest = range.low + excess + circle.above(range.low + excess, tone);
        for (Pitch pitch = lowest; pitch <= range.high - excess; pitch += circle.period())
            ladder.push_back(pitch);
    }
    if (ladder.empty()) ladder.push_back(circle.place(circle.home(), range.middle(), range));
    std::sort(ladder.begin(), ladder.end());
    return ladder;
}

/// A pitch of the key as it is sung over a chord: in tune with it, and raised where the chord has raised it.
Pitch over_chord(Pitch pitch, const Chord& chord, const Key& key) {
    const PitchCircle& circle = key.circle();
    const Pitch nearest = chord.nearest(pitch, circle);
    if (circle.same(nearest, pitch)) return nearest;
    const auto is_member = [&](Pitch tone) { return circle.same(tone, nearest); };
    const bool foreign = std::none_of(key.tones().begin(), key.tones().end(), is_member);
    return foreign && nearest > pitch && nearest - pitch < Cents{105} ? nearest : pitch;
}

/// The cost of a melodic interval. Steps are free, and a leap must land in a well of where it left.
double leap_cost(Cents interval, const Key& key) {
    const double size = semitones(interval);
    if (size < 0.5) return 1.2;
    if (magnitude(interval) < kWidestStep) return 0;
    return 0.17 * size + 0.1 + (size > 7.5 ? 0.8 : 0) + (size > 10 ? 3 : 0) +
           3 * std::max(0.0, 0.5 - key.wells().suits(interval));
}

/// A beam search for the pitches of a tune whose rhythm is laid out.
class TuneSearch {
public:
    TuneSearch(const Phrase& phrase, const Key& key, const TuneWish& wish, const Echoes& echoes,
               Random& random)
        : phrase_(phrase), key_(key), wish_(wish), echoes_(echoes), ladder_(ladder_of(key, wish.range)) {
        const double height = 0.5 * (wish.range.high - wish.range.low).value;
        centre_ = wish.range.middle() + Cents{std::min(height, 1100.0) *
                                              (0.62 * phrase.tension - 0.38 + random.uniform(-0.2, 0.2))};
        rise_ = Cents{std::min(height, random.uniform(500, 850))};
        peak_ = random.uniform(0.15, phrase.closes_section ? 0.55 : 0.75);
        if (wish.model.phrase == nullptr) return;
        const Phrase& model = *wish.model.phrase;
        const Cents shift = key.circle().offset(model.home, phrase.home);
        for (const TuneNote& note : model.tune) model_rungs_.push_back(rung_of(note.pitch + shift));
    }

    void run(Tune& tune, Random& random) {
        Beam beam;
        beam.push_back({});
        for (std::size_t note = 0; note < tune.size(); ++note) {
            rate_rungs(note, random);
            beam = extend(beam, note);
        }
        for (std::size_t note = 0; note < tune.size(); ++note)
            tune[note].pitch = sung(note, beam[0].rungs[note]);
    }

private:
    struct Path {
        std::array<Rung, kMostTuneNotes> rungs{};
        double score = 0;
        Rung highest = -1;
    };
    using Beam = FixedVector<Path, kBeamWidth>;

    /// One rung as a note.
    struct Option {
        Pitch pitch;
        double score = 0;
        bool in_chord = false;
    };
    using Options = std::array<Option, kMostRungs>;

    [[nodiscard]] Rung rung_of(Pitch pitch) const {
        // A raised tone belongs to the rung below it.
        const auto nearer = [&](Pitch a, Pitch b) {
            return magnitude(a - pitch + Cents{15}) < magnitude(b - pitch + Cents{15});
        };
        return static_cast<Rung>(std::min_element(ladder_.begin(), ladder_.end(), nearer) - ladder_.begin());
    }

    /// A note that starts just before a change belongs to the new chord, if it is held into it.
    [[nodiscard]] const Chord& chord_of(std::size_t index) const {
        const TuneNote& note = phrase_.tune[index];
        if (note.slot < 0) return wish_.previous->changes.back().chord;
        return phrase_.chord_at(note.slot +
                                (note.slot % kBeat != 0 && note.length > kHalfBeat ? kHalfBeat : 0));
    }

    /// The root under a note of the model, above its home.
    [[nodiscard]] Cents model_root(Echo echo) const {
        const Phrase& model = *wish_.model.phrase;
        return model.chord_at(model.tune[static_cast<std::size_t>(echo.in_model)].slot).root() - model.home;
    }

    [[nodiscard]] Pitch sung(std::size_t note, Rung rung) const {
        return over_chord(ladder_[static_cast<std::size_t>(rung)], chord_of(note), key_);
    }

    /// The line that the phrase would like to draw: up to one peak, and down to rest.
    [[nodiscard]] Pitch contour(Slot slot) const {
        const double along =
            std::clamp(static_cast<double>(slot) / std::max(phrase_.last_bar(), 1), 0.0, 1.0);
        const double landing = phrase_.closes_section ? 1.15 : 0.7;
        const double drop = along < peak_ ? 1.4 * (peak_ - along) : landing * (along - peak_) / (1 - peak_);
        return centre_ + rise_ * (0.55 - drop);
    }

    /// What each rung is worth as this note, whatever came before.
    void rate_rungs(std::size_t index, Random& random) {
        const PitchCircle& circle = key_.circle();
        const TuneNote& note = phrase_.tune[index];
        const Chord& chord = chord_of(index);
        const Chord& later = note.slot < 0 ? chord : phrase_.chord_at(note.slot + note.length - 1);
        const bool last = index + 1 == phrase_.tune.size();
        const double weight = phrase_.metre.weight(note.slot + phrase_.metre.slots());
        // At a quick tempo a tone outside the chord is soon over.
        const double held = std::min(wish_.beat / Seconds{0.6}, 1.0) * (note.length - 2.0) / kHalfBeat;
        const double stress = last ? 12 : 2.8 * weight * weight * weight + 0.95 * held + 0.1;
        const Echo echo = echoes_[index];
        // Over its own chord a theme is sung as it was. Over another it bends.
        faithful_ = echo.in_model >= 0 && circle.same(chord.root() - phrase_.home, model_root(echo));
        const double whim = index == 0 && echo.in_model < 0 ? 0.45 : faithful_ ? 0.1 : 0.2;
        before_ = options_;
        for (std::size_t rung = 0; rung < ladder_.size(); ++rung) {
            Option& option = options_[rung];
            option.pitch = sung(index, static_cast<Rung>(rung));
            option.in_chord = chord.has(option.pitch, circle);
            const double fit = option.in_chord ? 1 : 0.5 * key_.wells().fit(option.pitch, chord.all());
            const double off_line = (option.pitch - contour(note.slot)) / Cents{400};
            option.score = stress * (fit - 1) - (faithful_ ? 0.1 : 0.42) * off_line * off_line;
            option.score += whim * chance(random);
            // A semitone from the chord, a tone is rough unless it soon moves on.
            const bool rubs = !option.in_chord &&
                              circle.apart(option.pitch, chord.nearest(option.pitch, circle)) < Cents{130};
            if (rubs && note.length > kBeat) option.score -= 2;
            if (&later != &chord && !later.has(option.pitch, circle)) option.score -= 3;
            // Against the bass, a third or a sixth is sweeter than an octave or a fifth.
            const bool hollow =
                circle.same(option.pitch, chord.bass) || key_.wells().mutual(option.pitch - chord.bass) > 0.5;
            if (option.in_chord && !hollow && weight > 0.7 && note.slot > 0) option.score += 0.3;
            if (echo.in_model >= 0 &&
                model_rungs_[static_cast<std::size_t>(echo.in_model)] == static_cast<Rung>(rung)) {
                option.score += faithful_ ? 2.2 : option.in_chord ? 1.4 : 0.4;
            }
            if (last && circle.same(option.pitch, circle.home())) {
                option.score += phrase_.cadence == Cadence::final                            ? 20
                                : phrase_.cadence == Cadence::home && phrase_.closes_section ? 3
                                                                                             : -1.5;
            }
            if (index == 0 && wish_.previous != nullptr && !wish_.previous->tune.empty()) {
                option.score -=
                    0.3 * std::max(0.0, semitones(option.pitch - wish_.previous->tune.back().pitch) - 5);
            }
        }
        for (std::size_t from = 0; index > 0 && from < ladder_.size(); ++from) {
            for (std::size_t to = 0; to < ladder_.size(); ++to) moves_[from][to] = rate_move(index, from, to);
        }
    }

    /// What it is worth to come to this note from the one before.
    [[nodiscard]] double rate_move(std::size_t index, std::size_t from, std::size_t to) const {
        const Cents interval = options_[to].pitch - before_[from].pitch;
        if (magnitude(interval) > Cents{1250}) return -50;
        const bool is_step = from != to && magnitude(interval) < kWidestStep;
        double score = -leap_cost(interval, key_);
        // A tone outside the chord is reached and left by a step.
        if (!before_[from].in_chord && !is_step) score -= from == to && options_[to].in_chord ? 0.5 : 2;
        if (!options_[to].in_chord && !is_step) score -= 1;
        if (phrase_.tune[index - 1].length < kBeat && magnitude(interval) > Cents{450}) score -= 0.4;
        if (index + 1 == phrase_.tune.size() && is_step) score += 1.2;
        const Chord& chord = chord_of(index);
        const Chord& earlier = chord_of(index - 1);
        const PitchCircle& circle = key_.circle();
        const bool parallel =
            from != to && circle.same(before_[from].pitch - earlier.bass, options_[to].pitch - chord.bass);
        if (parallel && !circle.same(earlier.bass, chord.bass) &&
            (circle.same(options_[to].pitch, chord.bass) ||
             key_.wells().mutual(options_[to].pitch - chord.bass) > 0.5)) {
            score -= 1.2;
        }
        return score;
    }

    /// What depends on more of the path: its shape, and its likeness to the motif.
    [[nodiscard]] double rate_shape(const Path& path, std::size_t index, int rung) const {
        const auto at = [&path](std::size_t note) { return int{path.rungs[note]}; };
        const int move = rung - at(index - 1);
        double score = rung == path.highest && move != 0 ? -0.35 : 0;
        if (index > 1) {
            const int last = at(index - 1) - at(index - 2);
            if (std::abs(last) > 2) score += last * move < 0 && std::abs(move) <= 2 ? 0.55 : -0.7;
            if (std::abs(last) == 1 && move == last) score += 0.15;
            if (std::abs(last) == 2 && std::abs(move) > 1) score -= last * move > 0 ? 0 : 0.3;
            if (last == 0 && move == 0) score -= 0.6;
            if (last != 0 && move == -last) score -= 0.15;
            if (index > 2 && rung == at(index - 2) && at(index - 1) == at(index - 3)) score -= 1.1;
            if (index > 3 && rung == at(index - 2) && rung == at(index - 4)) score -= 0.6;
        }
        const auto likeness = [move](int model) { return move == model ? 1.0 : move * model > 0 ? 0.35 : 0; };
        const Echo echo = echoes_[index];
        const Echo before = echoes_[index - 1];
        if (echo.earlier > 0 && before.earlier == echo.earlier - 1) {
            const auto earlier = static_cast<std::size_t>(echo.earlier);
            score += 1.1 * likeness(at(earlier) - at(earlier - 1));
        }
        if (echo.in_model > 0 && before.in_model == echo.in_model - 1) {
            const auto model = static_cast<std::size_t>(echo.in_model);
            score += (faithful_ ? 1.3 : 0.8) * likeness(model_rungs_[model] - model_rungs_[model - 1]);
        }
        return score;
    }

    [[nodiscard]] Beam extend(const Beam& beam, std::size_t index) const {
        struct Growth {
            double score = 0;
            std::uint16_t path = 0;
            Rung rung = 0;
        };
        FixedVector<Growth, kBeamWidth * kMostRungs> growths;
        for (std::size_t path = 0; path < beam.size(); ++path) {
            for (std::size_t rung = 0; rung < ladder_.size(); ++rung) {
                double score = beam[path].score + options_[rung].score;
                if (index > 0) {
                    score += moves_[static_cast<std::size_t>(beam[path].rungs[index - 1])][rung] +
                             rate_shape(beam[path], index, static_cast<int>(rung));
                }
                growths.push_back({score, static_cast<std::uint16_t>(path), static_cast<Rung>(rung)});
            }
        }
        std::sort(growths.begin(), growths.end(), [](const Growth& a, const Growth& b) {
            return std::tie(b.score, a.path, a.rung) < std::tie(a.score, b.path, b.rung);
        });
        // No rung may fill the beam, or the search could not turn toward a cadence.
        std::array<std::size_t, kMostRungs> taken{};
        Beam next;
        for (const Growth& growth : growths) {
            if (next.full()) break;
            if (++taken[static_cast<std::size_t>(growth.rung)] > kBeamWidth / 6) continue;
            next.push_back(beam[growth.path]);
            next.back().rungs[index] = growth.rung;
            next.back().score = growth.score;
            next.back().highest = std::max(next.back().highest, growth.rung);
        }
        return next;
    }

    const Phrase& phrase_;
    const Key& key_;
    const TuneWish& wish_;
    const Echoes& echoes_;
    Ladder ladder_;
    FixedVector<Rung, kMostTuneNotes> model_rungs_;
    Pitch centre_;
    Cents rise_;
    double peak_ = 0;        // as a share of the phrase
    bool faithful_ = false;  // to the model, in the present note
    Options options_{};
    Options before_{};
    std::array<std::array<double, kMostRungs>, kMostRungs> moves_{};
};

}  // namespace

void grow_tune(Phrase& phrase, const Key& key, const TuneWish& wish, Random& random) noexcept {
    const Echoes echoes = lay_out_tune(phrase, wish, random);
    TuneSearch(phrase, key, wish, echoes, random).run(phrase.tune, random);
}

Pitch second_voice(Pitch pitch, const Chord& chord, const Key& key) noexcept {
    const PitchCircle& circle = key.circle();
    Cents best = circle.period();
    for (const Pitch tone : chord.has(pitch, circle) ? chord.all() : key.tones()) {
        const Cents below = circle.above(over_chord(tone, chord, key), pitch);
        // Thirds and sixths can move in parallel; mutual wells would merge the two voices.
        const bool blends = key.wells().suits(below) > 0.2 && key.wells().mutual(below) < 0.5;
        if (below > kWidestStep && blends) best = std::min(best, below);
    }
    return pitch - best;
}

}  // namespace conchordal::growth
