#include "compose/harmony/progression.hpp"

#include <algorithm>
#include <cmath>

#include "compose/chance.hpp"
#include "compose/harmony/colours.hpp"

namespace conchordal {
namespace {

// Natural logarithms of odds.
constexpr double kAsGoodAsSure = 14;
constexpr double kHoldingWeight = 16;
constexpr double kTensionWeight = 7;
constexpr double kResolution = 2.2;
constexpr double kRemoteChord = -6.5;

constexpr std::size_t kMostSlots = 2 * Passage::kMostBars + 2;
using TriadOdds = std::array<double, Scale::kMostTriads>;

/// A stretch of a bar that has one chord.
struct ChordSlot {
    int bar = 0;
    BeatTime start;
    BeatTime end;
    double stay = 0;  ///< The odds of keeping the chord before, against a change.
    bool must_stay = false;
    const Chord* given = nullptr;
    bool is_given = false;
};

/// Draws the chords of a passage phrase by phrase, by forward filtering and backward sampling.
class ProgressionDraw {
public:
    ProgressionDraw(Passage& passage, const ChordRequest& request, Random random)
        : passage_(passage),
          request_(request),
          character_(request.character),
          scale_(passage.scale),
          triads_(scale_.triads()),
          random_(random),
          is_plagal_(happens(character_.plagal, random_)) {
        Random liking = request.liking;
        for (std::size_t i = 0; i < triads_.size(); ++i) {
            weights_[i] = weight_of(triads_[i]) + (i > 0 ? liking.uniform(-0.6, 0.6) : 0);
            for (std::size_t j = 0; j < triads_.size(); ++j)
                moves_[i][j] = i == j ? 0 : std::exp(weight_of_move(triads_[i], triads_[j]));
        }
    }

    void grow() {
        for (int first = 0; first < passage_.bars;) {
            int end = std::min(first + passage_.phrase_bars, passage_.bars);
            if (passage_.bars - end < 2) end = passage_.bars;
            grow_phrase(first, end);
            first = end;
        }
    }

private:
    [[nodiscard]] bool is_modal() const {
        return scale_.key().mode != Mode::major && scale_.key().mode != Mode::minor;
    }
    [[nodiscard]] static bool is_dominant(const Triad& triad) {
        return triad.fifths == 1 && triad.kind == Triad::Kind::major;
    }

    /// A chord from outside the key needs a reason: it is borrowed, or a dominant, or on a leading note.
    [[nodiscard]] bool is_remote(const Triad& triad) const {
        if (triad.foreign_tones == 0) return false;
        if (triad.is_borrowed) return is_minor(scale_.key().mode) && triad.foreign_tones > 1;
        if (triad.kind == Triad::Kind::diminished) return scale_.has(triad.chord.root());
        return triad.kind != Triad::Kind::major || !scale_.has(triad.chord.root());
    }

    [[nodiscard]] double weight_of(const Triad& triad) const {
        const double chromatic =
            is_modal() || !scale_.is_twelve_tone()
                ? std::min(character_.chromatic_chords, 0.0) - (scale_.is_pentatonic() ? 12 : 5)
                : character_.chromatic_chords;
        double foreign = triad.foreign_tones * chromatic;
        // Minor keys raise their seventh for the dominant, and major ones borrow from minor under the mirror.
        if (scale_.key().mode == Mode::minor && is_dominant(triad)) foreign = 0.25 * chromatic;
        if (triad.is_borrowed && !is_modal() && !is_minor(scale_.key().mode))
            foreign = std::lerp(chromatic * (0.8 + 0.2 * triad.foreign_tones), -1.0, request_.mirror);
        if (triad.is_borrowed && !is_dominant(triad))
            foreign += character_.borrowed_chords * (1 - request_.mirror);
        if (triad.fifths == 0 && triad.foreign_tones > 0) foreign -= 3;
        if (is_remote(triad)) foreign += kRemoteChord;

        double weight = foreign + (triad.is_modal ? 1.2 : 0);
        if (&triad == &triads_.front()) weight += character_.home;
        if (std::abs(triad.fifths) == 1) weight += character_.primary;
        weight *= request_.taste.memory;
        if (triad.kind == Triad::Kind::minor) weight += character_.minor_chords + 2.4 * request_.mirror;
        if (triad.kind == Triad::Kind::diminished) weight += character_.diminished;
        return weight;
    }

    [[nodiscard]] double weight_of_move(const Triad& from, const Triad& to) const {
        const RootMove move = scale_.move_between(from.chord.root(), to.chord.root());
        if (move == RootMove::none) return -3;
        double weight = request_.style.root_motion[static_cast<std::size_t>(move)];
        if (move == RootMove::fifth_down) weight += character_.falling_fifths;
        if (move == RootMove::step_up || move == RootMove::step_down) weight += character_.root_steps;
        // A raised tone is a leading note, and asks to rise.
        if (from.kind == Triad::Kind::diminished) {
            const bool rises = scale_.circle().same(from.chord.root() + kSemitone, to.chord.root());
            weight +=
                rises || (move == RootMove::fifth_down && from.foreign_tones == 0) ? 0.5 : -2 * kResolution;
        } else if (from.foreign_tones > 0 && !from.is_borrowed && from.kind == Triad::Kind::major) {
            weight += move == RootMove::fifth_down ? kResolution / 2 : -kResolution;
        } else if (is_dominant(from) && !is_modal() && to.is_borrowed) {
            weight -= kResolution;
        }
        return weight;
    }

    /// What the start of the passage and the ends of its phrases ask for.
    [[nodiscard]] double weight_of_place(const Triad& triad, std::size_t slot, bool ends_passage) const {
        const bool is_home = &triad == &triads_.front();
        const bool is_on_fifth = triad.fifths == 1 && triad.kind != Triad::Kind::diminished;
        const bool has_notes = !passage_[slots_[slot].bar].held_notes.empty();
        const double sure = has_notes ? 4 : kAsGoodAsSure;
        double weight = 0;
        const bool is_first = slots_[slot].bar == 0 && slots_[slot].start.ticks == 0 &&
                              passage_.bars > (passage_.cadence == Cadence::open ? 1 : 2);
        if (is_first && is_home) weight += request_.starts_home ? sure : -sure / 2;
        // What comes before a passage and after it is not known, so its ends keep to the key.
        const bool is_strange =
            (triad.foreign_tones > 0 && !is_dominant(triad)) || triad.kind == Triad::Kind::diminished;
        if (is_strange && !has_notes && (is_first || (ends_passage && slot >= last_change_)))
            weight -= 3 * request_.taste.memory;
        if (slot >= last_change_ && !ends_passage) return weight + (is_on_fifth ? 0.8 : 0);
        if (!ends_passage || slot + 1 < last_change_) return weight;

        const bool has_fifth = !is_modal() || scale_.key().mode == Mode::dorian;
        const double leading_note = is_dominant(triad) && !is_modal() ? 3 * (1 - request_.mirror) : 0;
        const double onto_fifth = is_on_fifth ? sure + leading_note : 0;
        const double onto_other = triad.is_modal || triad.fifths == -1 || triad.fifths == -2 ? sure / 2 : 0;
        const double before_home = is_plagal_ || !has_fifth ? onto_other : onto_fifth;
        switch (passage_.cadence) {
            case Cadence::open:
                return weight + (slot < last_change_ ? 0 : is_home ? -sure / 2 : is_on_fifth ? 2 : 0);
            case Cadence::leading:
                return weight + (slot < last_change_ ? 0 : has_fifth ? onto_fifth : onto_other);
            default: return weight + (slot < last_change_ ? before_home : is_home ? 2 * sure : 0);
        }
    }

    [[nodiscard]] TriadOdds odds_in(std::size_t index, bool ends_passage) const {
        const ChordSlot& slot = slots_[index];
        const PlannedBar& bar = passage_[slot.bar];
        TriadOdds odds{};
        double most = -HUGE_VAL;
        for (std::size_t i = 0; i < triads_.size(); ++i) {
            const Triad& triad = triads_[i];
            if (slot.is_given) {
                odds[i] = slot.given == nullptr ? 0 : kAsGoodAsSure * likeness(triad, *slot.given);
            } else {
                odds[i] = slot.must_stay ? 0 : weights_[i] + (is_used_[i] ? 0 : character_.restlessness);
                if (!slot.must_stay) odds[i] += weight_of_place(triad, index, ends_passage);
                odds[i] += kHoldingWeight *
                           hold_on(triad.chord, bar.held_notes, slot.start, slot.end, passage_.metre, scale_);
                const double distance = std::min(std::abs(triad.fifths), 4) / 4.0;
                if (request_.follows_tension)
                    odds[i] -=
                        kTensionWeight * std::abs(distance - std::clamp(1.2 * bar.tension - 0.15, 0.0, 0.85));
            }
            most = std::max(most, odds[i]);
        }
        for (std::size_t i = 0; i < triads_.size(); ++i) odds[i] = std::exp(odds[i] - most);
        return odds;
    }

    [[nodiscard]] double likeness(const Triad& triad, const Chord& chord) const {
        double shared = scale_.circle().same(triad.chord.root(), chord.root()) ? 2 : 0;
        for (const Pitch tone : triad.chord.tones)
            shared += scale_.circle().is_among(tone, chord.all()) ? 1 : 0;
        return shared;
    }

    void add_slots(int index) {
        const PlannedBar& bar = passage_[index];
        const BeatTime length = passage_.metre.length();
        const BeatTime half = passage_.half_bar();
        const double split = random_.uniform();
        if (!bar.chords.empty()) {
            for (const ChordChange* change : {bar.chords.begin(), bar.chords.end() - 1})
                slots_.push_back({index, change->start, length, 1, false,
                                  change->chord ? &*change->chord : nullptr, true});
            return;
        }
        const double pace = request_.taste.pace * (request_.follows_tension ? 0.85 + 0.3 * bar.tension : 1);
        const int to_end = passage_.bars - 1 - index;
        const bool comes_home = passage_.cadence == Cadence::closed || passage_.cadence == Cadence::final;
        // A bar that has no middle would come home on its weakest beat.
        const bool closes_whole = comes_home && passage_.metre.middle() == 0 && bar.held_notes.empty();
        if (to_end == 0 && (passage_.cadence == Cadence::final || closes_whole)) {
            slots_.push_back({index, {}, length});
        } else if (!bar.held_notes.empty()) {
            // The notes say where the chord changes.
            slots_.push_back({index, {}, half, 1 / pace});
            slots_.push_back({index, half, length, std::exp(4.5 - 2 * pace)});
        } else if (split <
                   (pace - 1) * (index % passage_.phrase_bars >= 2 ? 1.15 : 0.85) + (pace >= 2 ? 1 : 0)) {
            slots_.push_back({index, {}, half});
            slots_.push_back({index, half, length});
        } else {
            const double held = index % 2 == 1 ? 2 * (1 - pace) : index % 4 == 2 ? 4 * (0.5 - pace) : 0;
            const bool is_cadence = to_end == 0 && (comes_home || passage_.cadence == Cadence::leading);
            const bool stays = random_.uniform() < held && !is_cadence && !slots_.empty();
            slots_.push_back({index, {}, length, 0, stays});
        }
    }

    [[nodiscard]] double odds_of_move(std::size_t from, std::size_t to, const ChordSlot& slot) const {
        constexpr double kHardlyEver = 1e-30;
        if (slot.must_stay) return from == to ? 1 : 0;
        return (from == to ? std::max(slot.stay, 0.02) : moves_[from][to]) + kHardlyEver;
    }

    void grow_phrase(int first, int end) {
        for (int index = first; index < end; ++index) {
            PlannedBar& bar = passage_[index];
            if (bar.chords.empty() && bar.held_notes.empty() && bar.chord_source >= 0 &&
                bar.chord_source < first)
                bar.chords = passage_[bar.chord_source].chords;
        }
        slots_.clear();
        if (first > 0) add_slots(first - 1);
        const std::size_t own = slots_.size();
        for (int index = first; index < end; ++index) add_slots(index);
        const std::size_t own_end = slots_.size();
        last_change_ = own_end - 1;
        while (last_change_ > own && slots_[last_change_].must_stay) --last_change_;
        // The chord before a cadence may not be one that is only held.
        const bool comes_home = passage_.cadence == Cadence::closed || passage_.cadence == Cadence::final;
        if (end == passage_.bars && comes_home && last_change_ > own)
            slots_[last_change_ - 1].must_stay = false;
        if (end < passage_.bars && !passage_[end].chords.empty()) add_slots(end);

        for (std::size_t slot = 0; slot < slots_.size(); ++slot) filter(slot, end == passage_.bars);
        std::array<std::size_t, kMostSlots> drawn{};
        for (std::size_t slot = slots_.size(); slot-- > 0;) {
            TriadOdds odds = forward_[slot];
            for (std::size_t i = 0; slot + 1 < slots_.size() && i < triads_.size(); ++i)
                odds[i] *= odds_of_move(i, drawn[slot + 1], slots_[slot + 1]);
            drawn[slot] = draw_index(odds, random_);
            is_used_[drawn[slot]] = true;
        }
        for (std::size_t slot = own; slot < own_end; ++slot) write(slot, drawn);
    }

    void filter(std::size_t slot, bool ends_passage) {
        TriadOdds& odds = forward_[slot] = odds_in(slot, ends_passage);
        double total = 0;
        for (std::size_t to = 0; to < triads_.size(); ++to) {
            double arriving = slot == 0 ? 1 : 0;
            for (std::size_t from = 0; slot > 0 && from < triads_.size(); ++from)
                arriving += forward_[slot - 1][from] * odds_of_move(from, to, slots_[slot]);
            total += odds[to] *= arriving;
        }
        for (double& share : odds) share /= std::max(total, 1e-300);
    }

    void write(std::size_t index, const std::array<std::size_t, kMostSlots>& drawn) {
        const ChordSlot& slot = slots_[index];
        if (slot.is_given) return;
        PlannedBar& bar = passage_[slot.bar];
        const bool stays = index > 0 && drawn[index] == drawn[index - 1];
        if (stays && slot.start.ticks > 0) return;
        const Chord* before = chord_at(bar.chords.empty() ? passage_[slot.bar - 1].chords : bar.chords,
                                       passage_.metre.length());
        std::size_t next = index + 1;
        while (next < slots_.size() && drawn[next] == drawn[index]) ++next;
        const bool is_last = slot.bar == passage_.bars - 1 && next == slots_.size();
        const ColourRequest colour{
            .character = character_,
            .richness = request_.taste.richness,
            .before = before,
            .next = next < slots_.size() ? &triads_[drawn[next]].chord : nullptr,
            .is_settled = is_last || !bar.held_notes.empty(),
            .is_final = is_last && passage_.cadence == Cadence::final,
            .keeps_root = before == nullptr || (slot.bar >= passage_.bars - 2 && index + 1 >= last_change_)};
        const Chord chord = colour_chord(triads_[drawn[index]], scale_, colour, Random(random_.bits()));
        const bool keeps_colour = stays && before != nullptr && !colour.is_final &&
                                  scale_.circle().same(before->root(), chord.root());
        bar.chords.push_back({slot.start, keeps_colour ? *before : chord});
    }

    Passage& passage_;
    const ChordRequest& request_;
    const Character& character_;
    const Scale& scale_;
    std::span<const Triad> triads_;
    Random random_;
    bool is_plagal_;
    TriadOdds weights_{};
    std::array<TriadOdds, Scale::kMostTriads> moves_{};
    std::array<bool, Scale::kMostTriads> is_used_{};
    // Of the phrase in hand:
    FixedVector<ChordSlot, kMostSlots> slots_;
    std::size_t last_change_ = 0;
    std::array<TriadOdds, kMostSlots> forward_{};
};

}  // namespace

double hold_on(const Chord& chord, const TuneNotes& notes, BeatTime from, BeatTime to, Metre metre,
               const Scale& scale) noexcept {
    double held = 0;
    double all = 0;
    for (const Note& note : notes) {
        const BeatTime start = std::max(note.start, from);
        const double beats = (std::min(note.end(), to) - start).beats();
        if (beats <= 0) continue;
        const double weight = beats * (0.4 + metre.weight(start) + (start == from ? 0.3 : 0));
        const Cents way = scale.circle().nearest_of(chord.all(), note.pitch) - note.pitch;
        all += weight;
        held += magnitude(way) < kSameTone ? weight : magnitude(way) < Cents{150} ? -0.35 * weight : 0;
    }
    return held / std::max(all, 0.5 * (to - from).beats());
}

void grow_chords(Passage& passage, const ChordRequest& request, Random random) noexcept {
    ProgressionDraw(passage, request, random).grow();
}

}  // namespace conchordal
