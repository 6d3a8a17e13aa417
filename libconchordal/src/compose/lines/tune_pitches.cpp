#include <algorithm>
#include <cmath>
#include <utility>

#include "compose/chance.hpp"
#include "compose/lines/tune.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMostRungs = 40;
/// A bar with more notes is drawn in several stretches.
constexpr std::size_t kLongestStretch = 16;

// Natural logarithms of odds.
constexpr double kKeptPitch = 7;
constexpr double kKeptDirection = 4;
constexpr double kRecovery = 1.1;
constexpr double kRestOnChord = 1.3;

/// How the tune came to a note.
enum Approach : std::size_t { level, step_up, step_down, leap_up, leap_down, kApproaches };

using RungOdds = std::array<double, kMostRungs>;
using StateOdds = std::array<double, kMostRungs * kApproaches>;

/// All that bears on the pitch of one note.
struct NoteOdds {
    RungOdds own{};
    std::array<bool, kMostRungs> is_on_chord{};
    const Chord* chord = nullptr;
    const Chord* chord_before = nullptr;
    std::optional<Cents> model_move;  ///< Of the note whose shape it takes.
};

/// Draws the pitches bar by bar, by forward filtering and backward sampling over the rungs of a ladder.
class PitchDraw {
public:
    PitchDraw(Passage& passage, const TuneRequest& request, Random random)
        : passage_(passage),
          request_(request),
          character_(request.character),
          scale_(passage.scale),
          circle_(scale_.circle()),
          random_(random) {
        draw_contour();
        build_ladder();
        for (std::size_t from = 0; from < ladder_.size(); ++from) {
            for (std::size_t to = 0; to < ladder_.size(); ++to) {
                moves_[from][to] = std::exp(weight_of_move(ladder_[to] - ladder_[from]));
                approaches_[from][to] = approach_of(ladder_[to] - ladder_[from]);
            }
        }
        for (std::size_t last = step_up; last < kApproaches; ++last) {
            for (std::size_t next = step_up; next < kApproaches; ++next) {
                const bool turns = last % 2 != next % 2;
                const double recovery = last < leap_up ? 0 : turns ? kRecovery : next >= leap_up ? -0.3 : 0;
                turns_[last][next] =
                    std::exp((turns ? character_.turns : -character_.turns) / 2 + recovery / 2);
            }
        }
        for (std::size_t other = level; other < kApproaches; ++other)
            turns_[level][other] = turns_[other][level] = 1;
    }

    void grow() {
        for (int bar = 0; bar < passage_.bars; ++bar) grow_bar(bar);
        previous_.reset();
        previous_chord_ = nullptr;
        grow_bar(-1);
    }

private:
    /// The tune climbs to one high point, late in the passage or early, and comes down to end.
    void draw_contour() {
        const PitchRange range = request_.range;
        span_ = std::min(circle_.period() * (character_.span / 12), range.high - range.low);
        Pitch middle = range.middle() + request_.lift + kSemitone * random_.uniform(-1.5, 1.5);
        Cents sum;
        int count = 0;
        for (int bar = 0; bar < passage_.bars; ++bar) {
            const PlannedBar& planned = passage_[bar];
            const TuneNotes& known = planned.keeps_breaths ? planned.source->tune : planned.tune;
            for (std::size_t i = 0; i < (planned.keeps_breaths ? known.size() : planned.given_notes);
                 ++i, ++count)
                sum += known[i].pitch;
        }
        if (count > 0) middle = std::clamp(sum / count, range.low - kOctave, range.high + kOctave);
        middle_ =
            count > 0 ? middle : std::min(std::max(middle, range.low + span_ / 2), range.high - span_ / 2);
        peak_ = happens(0.7, random_) ? random_.uniform(0.55, 0.8) : random_.uniform(0.15, 0.4);
        start_ = random_.uniform(-0.3, 0.1);
    }

    /// Among quick notes a beat is a long time, and so they mind the chord as much as slow ones do.
    [[nodiscard]] double quickness() const {
        double notes = 0;
        for (int bar = 0; bar < passage_.bars; ++bar) notes += static_cast<double>(passage_[bar].tune.size());
        return std::clamp(std::pow(notes / (passage_.bars * PulseGrid(passage_.metre).pulses), 0.7), 1.0,
                          2.0);
    }

    [[nodiscard]] Pitch contour_at(double share) const {
        const double height = share < peak_ ? std::lerp(start_, 0.3, share / peak_)
                                            : std::lerp(0.3, -0.25, (share - peak_) / (1 - peak_));
        return middle_ + span_ * height;
    }

    void build_ladder() {
        const Cents reach = std::min(span_ / 2 + Cents{500}, Cents{1500});
        PitchRange range{std::max(request_.range.low - Cents{1}, middle_ - reach),
                         std::min(request_.range.high + Cents{1}, middle_ + reach)};
        if (!request_.range.holds(middle_)) range = {middle_ - span_ / 2, middle_ + span_ / 2};
        const auto add = [&](Pitch tone) {
            for (Pitch pitch = range.low + circle_.above(range.low, tone); pitch <= range.high;
                 pitch += circle_.period()) {
                const auto is_it = [pitch](Pitch rung) { return magnitude(rung - pitch) < Cents{20}; };
                if (std::ranges::none_of(ladder_, is_it))
                    ladder_.push_back(circle_.snap(Pitch{std::round(pitch.value)}));
            }
        };
        for (const Pitch tone : scale_.tones()) add(tone);
        for (int bar = 0; bar < passage_.bars; ++bar) {
            for (const ChordChange& change : passage_[bar].chords) {
                for (std::size_t i = 0; change.chord && i < change.chord->tones.size(); ++i)
                    add(change.chord->tones[i]);
            }
        }
        const bool is_plain = scale_.key().mode == Mode::major || scale_.key().mode == Mode::minor;
        for (int key = 0; scale_.is_twelve_tone() && is_plain && key < 12; ++key) add(pitch_of_key(key));
        if (ladder_.empty()) ladder_.push_back(circle_.nearest_of(scale_.tones(), middle_));
        std::ranges::sort(ladder_);
        for (std::size_t rung = 0; rung < ladder_.size(); ++rung)
            is_in_key_[rung] = scale_.has(ladder_[rung]);
    }

    [[nodiscard]] Approach approach_of(Cents move) const {
        const double size = std::abs(scale_.twelfths(move));
        if (size < 0.2) return level;
        const bool is_step = size < (scale_.tones().size() < 7 ? 3.2 : 2.5);
        return move > Cents{} ? (is_step ? step_up : leap_up) : (is_step ? step_down : leap_down);
    }

    [[nodiscard]] double weight_of_move(Cents move) const {
        const Approach approach = approach_of(move);
        if (approach == level) return request_.style.intervals[0] + character_.repeated_notes;
        const double size = std::abs(scale_.twelfths(move));
        if (size > 12.4) return -9;
        const auto row =
            static_cast<std::size_t>(std::clamp(std::lround(size), 1L, approach < leap_up ? 2L : 12L));
        return request_.style.intervals[row] + (approach >= leap_up ? character_.leaps : 0);
    }

    /// A note that comes just before a change, and lasts beyond it, belongs to the new chord.
    [[nodiscard]] const Chord* chord_under(int bar, const Note& note) const {
        const BeatTime length = passage_.metre.length();
        const BeatTime next_beat = BeatTime::of(note.start.whole_beats() + 1);
        const bool is_pushed = !note.start.is_on_beat() && note.end() > next_beat;
        const BeatTime place = is_pushed ? next_beat : note.start;
        if (place < length) return bar < 0 ? nullptr : chord_at(passage_[bar].chords, place);
        return chord_at(passage_[std::min(bar + 1, passage_.bars - 1)].chords, {});
    }

    /// The chord under the late part of a long note. Null for a short one.
    [[nodiscard]] const Chord* late_chord_under(int bar, const Note& note) const {
        if (bar < 0 || note.length < kOneBeat * 2) return nullptr;
        const BeatTime length = passage_.metre.length();
        const BeatTime place = note.end() - kOneBeat;
        if (place < length) return chord_at(passage_[bar].chords, place);
        return bar + 1 < passage_.bars ? chord_at(passage_[bar + 1].chords, place - length) : nullptr;
    }

    [[nodiscard]] static const Note* model_of(const PlannedBar& bar, const Note& note) {
        if (bar.source == nullptr || bar.likeness < Likeness::shape) return nullptr;
        const Note* model = nullptr;
        for (const Note& other : bar.source->tune) {
            if (other.start == note.start ||
                (other.start < note.start && bar.likeness == Likeness::ornamented))
                model = &other;
        }
        return model;
    }

    /// The weight of a pitch against the chord. A long or strong note minds it most.
    [[nodiscard]] double harmonic_weight(std::size_t rung, const Chord* chord, bool is_on_chord,
                                         double salience) const {
        const Pitch pitch = ladder_[rung];
        if (is_on_chord) {
            const bool is_foreign = !is_in_key_[rung] && !circle_.same(pitch + kSemitone, scale_.home());
            // Outer voices that mind parallels do not both take the third.
            const bool doubles_third =
                circle_.same(pitch, chord->bass) && !circle_.same(pitch, chord->root());
            return character_.chord_tones * salience + (doubles_third ? character_.parallels / 3 : 0) -
                   (scale_.is_outer(pitch) ? character_.pentatonic / 2 : 0) +
                   (is_foreign ? std::min(character_.chromatic_notes, 0.0) / 4 : 0);
        }
        double weight = scale_.is_outer(pitch) ? -character_.pentatonic : 0;
        if (!is_in_key_[rung]) weight = character_.chromatic_notes - 2 * salience;
        if (chord == nullptr) return weight;
        const Pitch nearest = circle_.nearest_of(chord->all(), pitch);
        if (magnitude(pitch - nearest) < Cents{150}) weight -= salience * (pitch > nearest ? 0.7 : 0.3);
        // The key's own form of a tone that the chord has raised or lowered is a false relation.
        for (const Pitch tone : chord->tones) {
            if (scale_.has(tone) || circle_.apart(tone, pitch) > Cents{150}) continue;
            const bool is_raised =
                circle_.offset(scale_.home(), tone) == -kSemitone || tone == chord->tones[1];
            const bool is_major = chord->tones.size() > 1 && chord->tones[1] - chord->root() > Cents{350};
            if ((circle_.offset(pitch, tone) > Cents{}) == (is_raised && is_major)) weight -= 9;
        }
        return weight;
    }

    void weigh(NoteOdds& odds, int index, std::size_t number) const {
        const PlannedBar& bar = passage_[index];
        const Note& note = bar.tune[number];
        const bool ends_line = note.start == bar.breaths.end;
        const bool ends_passage = &note == last_note();
        const double pulses = note.length.beats() / PulseGrid(passage_.metre).pulse.beats();
        const double stress = passage_.metre.weight(note.start);
        const double salience = std::min(
            2.6, quickness_ * (1.15 * stress * stress + 0.6 * std::min(pulses, 3.0)) + (ends_line ? 0.6 : 0));
        const double share = (index + note.start.beats() / passage_.metre.beats()) / passage_.bars;
        const bool is_peak = std::abs(share - peak_) * passage_.bars < 0.75;
        const Note* model = model_of(bar, note);
        const bool has_chords_of_model =
            model != nullptr && std::ranges::equal(bar.chords, bar.source->chords);
        const double kept = bar.likeness == Likeness::shape                  ? (number == 0 ? -2.0 : 0.0)
                            : model == nullptr || model->start != note.start ? 0.5
                            : has_chords_of_model && !ends_passage           ? 3 * kKeptPitch
                                                                             : kKeptPitch - 2.6 * salience;
        odds.chord = chord_under(index, note);
        const Chord* late = late_chord_under(index, note);
        if (bar.likeness == Likeness::shape && model != nullptr && model != bar.source->tune.begin())
            odds.model_move = model->pitch - (model - 1)->pitch;

        double most = -HUGE_VAL;
        for (std::size_t rung = 0; rung < ladder_.size(); ++rung) {
            const Pitch pitch = ladder_[rung];
            odds.is_on_chord[rung] = odds.chord != nullptr && circle_.is_among(pitch, odds.chord->all());
            double& weight = odds.own[rung] =
                harmonic_weight(rung, odds.chord, odds.is_on_chord[rung], salience);
            if (late != nullptr && odds.chord != nullptr && *late != *odds.chord)
                weight += harmonic_weight(rung, late, circle_.is_among(pitch, late->all()), 0.7 * salience);
            if (ends_line && odds.is_on_chord[rung]) weight += kRestOnChord;
            const double away =
                (pitch - contour_at(std::max(share, 0.0))) / std::max(0.36 * span_, kSemitone);
            const double over = (magnitude(pitch - middle_) - span_ / 2) / kSemitone;
            weight -= std::min(1.0, 0.5 + pulses / 2) * away * away / 2 + 0.8 * std::max(0.0, over);
            if (pitch > middle_ + 0.36 * span_) weight += is_peak ? 0.6 : -0.9;
            if (model != nullptr && magnitude(pitch - model->pitch) < kSameTone) weight += kept;
            if (ends_passage && circle_.same(pitch, scale_.home())) {
                weight += passage_.cadence == Cadence::final    ? 30
                          : passage_.cadence == Cadence::closed ? 7
                                                                : -1;
            }
            most = std::max(most, weight);
        }
        for (std::size_t rung = 0; rung < ladder_.size(); ++rung)
            odds.own[rung] = std::exp(odds.own[rung] - most);
    }

    [[nodiscard]] const Note* last_note() const {
        for (int bar = passage_.bars - 1; bar >= 0; --bar) {
            if (!passage_[bar].tune.empty()) return &passage_[bar].tune.back();
        }
        return nullptr;
    }

    [[nodiscard]] bool is_parallel(const NoteOdds& odds, Pitch from, Pitch to) const {
        const Cents over_bass = to - odds.chord->bass;
        return circle_.same(from - odds.chord_before->bass, over_bass) &&
               (circle_.same(over_bass, Cents{}) || circle_.same(over_bass, scale_.fifth()));
    }

    /// The odds of a move to the note of `odds`, but for the turn that it makes.
    [[nodiscard]] double odds_of_move(const NoteOdds& before, const NoteOdds& odds, std::size_t from,
                                      std::size_t to) const {
        static const double kept_direction = std::exp(kKeptDirection);
        const Approach approach = approaches_[from][to];
        double result = moves_[from][to];
        if (before.chord != nullptr && !before.is_on_chord[from]) {
            if (approach >= leap_up) result *= dissonant_leap_;
            // A tone from outside the key leads to its neighbour.
            if (!is_in_key_[from] && magnitude(ladder_[to] - ladder_[from]) != kSemitone) result *= 0.02;
        }
        if (odds.chord != nullptr && !odds.is_on_chord[to] && approach >= leap_up) result *= dissonant_leap_;
        if (odds.model_move) {
            const Cents move = ladder_[to] - ladder_[from];
            const bool is_level = approach_of(*odds.model_move) == level;
            if (is_level ? approach == level : move.value * odds.model_move->value > 0)
                result *= kept_direction * (magnitude(move - *odds.model_move) < Cents{150} ? 4 : 1) /
                          (is_level ? std::min(1.0, moves_[from][to]) : 1);
        }
        if (character_.parallels < 0 && odds.chord != nullptr && odds.chord_before != nullptr &&
            odds.chord->bass != odds.chord_before->bass && is_parallel(odds, ladder_[from], ladder_[to]))
            result *= parallel_;
        return result;
    }

    [[nodiscard]] std::size_t rung_near(Pitch pitch) const {
        const auto distance = [pitch](Pitch rung) { return magnitude(rung - pitch); };
        return static_cast<std::size_t>(std::ranges::min_element(ladder_, {}, distance) - ladder_.begin());
    }

    /// The first pitch after this bar, if that is known already.
    [[nodiscard]] std::optional<Pitch> pitch_after(int index) const {
        if (index + 1 == passage_.bars) return std::nullopt;
        const PlannedBar& next = passage_[index + 1];
        if (next.tune.empty()) return std::nullopt;
        if (index < 0 || next.given_notes > 0) return next.tune[0].pitch;
        const bool is_known = next.likeness >= Likeness::ornamented && next.source != &passage_[index];
        const Note* model = is_known ? model_of(next, next.tune[0]) : nullptr;
        return model != nullptr ? std::optional(model->pitch) : std::nullopt;
    }

    /// The odds of each pitch for the last note of a bar, by what is known to follow it.
    [[nodiscard]] RungOdds odds_of_going_on(int index) const {
        const bool comes_home = passage_.cadence == Cadence::closed || passage_.cadence == Cadence::final;
        const bool is_before_last = index >= 0 && index + 1 < passage_.bars &&
                                    passage_[index + 1].given_notes == 0 &&
                                    passage_[index + 1].tune.begin() == last_note();
        const std::optional<Pitch> after = pitch_after(index);
        const std::size_t next_rung = after ? rung_near(*after) : 0;
        RungOdds odds{};
        for (std::size_t from = 0; from < ladder_.size(); ++from) {
            const double onto_next = after ? moves_[from][next_rung] : 1;
            // A pickup is there for the note that it leads to.
            odds[from] = comes_home && is_before_last ? odds_of_closing(from)
                         : index < 0                  ? onto_next * onto_next
                                                      : onto_next;
        }
        return odds;
    }

    /// A tune stops best if it comes home by step.
    [[nodiscard]] double odds_of_closing(std::size_t from) const {
        double odds = 1e-6;
        for (std::size_t to = 0; to < ladder_.size(); ++to) {
            if (circle_.same(ladder_[to], scale_.home())) odds += moves_[from][to] * moves_[from][to];
        }
        return odds;
    }

    void filter(std::size_t count) {
        const NoteOdds& odds = notes_[count];
        const NoteOdds& before = count > 0 ? notes_[count - 1] : note_before_;
        StateOdds& next = forward_[count] = {};
        StateOdds start{};
        if (count == 0 && previous_) start[rung_near(*previous_) * kApproaches + previous_approach_] = 1;
        const StateOdds& last = count == 0 ? start : forward_[count - 1];
        for (std::size_t from = 0; from < ladder_.size(); ++from) {
            std::array<double, kApproaches> leaving{};
            for (std::size_t came = level; came < kApproaches; ++came) {
                for (std::size_t goes = level; goes < kApproaches; ++goes)
                    leaving[goes] += last[from * kApproaches + came] * turns_[came][goes];
            }
            if (count == 0 && !previous_) next[from * kApproaches] = odds.own[from];
            for (std::size_t to = 0; leaving[level] > 1e-12 && to < ladder_.size(); ++to) {
                const Approach approach = approaches_[from][to];
                next[to * kApproaches + approach] +=
                    leaving[approach] * odds_of_move(before, odds, from, to) * odds.own[to];
            }
        }
        double total = 0;
        for (const double share : next) total += share;
        for (double& share : next) share /= std::max(total, 1e-300);
    }

    void grow_stretch(int index, std::size_t first, std::size_t count) {
        TuneNotes& tune = passage_[index].tune;
        for (std::size_t i = 0; i < count; ++i) {
            notes_[i] = {};
            weigh(notes_[i], index, first + i);
            notes_[i].chord_before = std::exchange(previous_chord_, notes_[i].chord);
            filter(i);
        }
        const RungOdds going_on = odds_of_going_on(index);
        std::size_t state = 0;
        for (std::size_t i = count; i-- > 0;) {
            StateOdds odds = forward_[i];
            const std::size_t to = state / kApproaches;
            for (std::size_t from = 0; from < ladder_.size(); ++from) {
                double onward = first + count == tune.size() ? going_on[from] : 1;
                if (i + 1 < count)
                    onward = approaches_[from][to] == state % kApproaches
                                 ? odds_of_move(notes_[i], notes_[i + 1], from, to)
                                 : 0;
                for (std::size_t came = level; came < kApproaches; ++came)
                    odds[from * kApproaches + came] *=
                        onward * (i + 1 < count ? turns_[came][state % kApproaches] : 1);
            }
            state = draw_index(odds, random_);
            if (i + 1 == count) previous_approach_ = state % kApproaches;
            tune[first + i].pitch = ladder_[state / kApproaches];
        }
        previous_ = tune[first + count - 1].pitch;
        note_before_ = notes_[count - 1];
    }

    void grow_bar(int index) {
        const PlannedBar& bar = passage_[index];
        if (bar.given_notes > 0) {
            previous_ = bar.tune[bar.given_notes - 1].pitch;
            previous_approach_ = level;
            note_before_ = {};
        }
        for (std::size_t first = bar.given_notes; first < bar.tune.size(); first += kLongestStretch)
            grow_stretch(index, first, std::min(kLongestStretch, bar.tune.size() - first));
    }

    Passage& passage_;
    const TuneRequest& request_;
    const Character& character_;
    const Scale& scale_;
    const PitchCircle& circle_;
    Random random_;
    double dissonant_leap_ =
        std::exp(-0.13 * character_.chord_tones * character_.chord_tones);  // on or off a non-chord tone
    double quickness_ = quickness();
    double parallel_ = std::exp(character_.parallels);

    Pitch middle_;
    Cents span_;
    double peak_ = 0;   // where the contour is highest, as a share of the passage
    double start_ = 0;  // its first height, as a share of the span

    FixedVector<Pitch, kMostRungs> ladder_;
    std::array<bool, kMostRungs> is_in_key_{};
    std::array<RungOdds, kMostRungs> moves_{};
    std::array<std::array<Approach, kMostRungs>, kMostRungs> approaches_{};
    std::array<std::array<double, kApproaches>, kApproaches> turns_{};

    std::optional<Pitch> previous_;
    std::size_t previous_approach_ = level;
    const Chord* previous_chord_ = nullptr;
    NoteOdds note_before_;
    std::array<NoteOdds, kLongestStretch> notes_{};
    std::array<StateOdds, kLongestStretch> forward_{};
};

}  // namespace

void grow_tune_pitches(Passage& passage, const TuneRequest& request, Random random) noexcept {
    PitchDraw(passage, request, random).grow();
}

}  // namespace conchordal
