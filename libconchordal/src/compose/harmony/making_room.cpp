#include "compose/harmony/making_room.hpp"

#include <algorithm>

#include "compose/harmony/progression.hpp"

namespace conchordal {
namespace {

constexpr Cents kInTune{22};
constexpr Cents kWidestRub{168};

}  // namespace

bool ForeignTones::rub(Pitch pitch, const PitchCircle& circle) const noexcept {
    return std::ranges::any_of(tones, [&](Pitch tone) {
        const Cents apart = circle.apart(pitch, tone);
        return apart > (can_bend ? kBend : kInTune) && apart < kWidestRub;
    });
}

std::optional<Cents> ForeignTones::bend_for(Pitch pitch, const PitchCircle& circle) const noexcept {
    for (const Pitch tone : tones) {
        if (can_bend && circle.apart(pitch, tone) <= kBend) return circle.offset(pitch, tone);
    }
    return std::nullopt;
}

void make_room(BarChords& chords, const Chord* before, const TuneNotes& held_notes, Metre metre,
               const Scale& scale, const ForeignTones& foreign) noexcept {
    const PitchCircle& circle = scale.circle();
    const auto rubs_in = [&](const Chord& chord) {
        return static_cast<double>(
            std::ranges::count_if(chord.tones, [&](Pitch tone) { return foreign.rub(tone, circle); }));
    };
    for (ChordChange* change = chords.begin(); change != chords.end(); ++change) {
        if (!change->chord) continue;
        Chord& chord = *change->chord;
        const Chord planned = chord;
        const BeatTime end = change + 1 == chords.end() ? metre.length() : change[1].start;
        const auto worth = [&](const Triad& triad) {
            double sum = -10 * rubs_in(triad.chord) +
                         4 * hold_on(triad.chord, held_notes, change->start, end, metre, scale);
            for (const Pitch tone : triad.chord.tones) {
                const bool takes_it_in = foreign.bend_for(tone, circle).has_value();
                sum += (circle.is_among(tone, planned.all()) ? 1 : 0) + (takes_it_in       ? 0.5
                                                                         : scale.has(tone) ? 0
                                                                                           : -1.2);
            }
            if (before != nullptr && circle.same(before->root(), triad.chord.root())) sum -= 1.1;
            return sum - (triad.kind == Triad::Kind::diminished ? 2 : 0);
        };
        if (rubs_in(planned) > 0) chord = std::ranges::max_element(scale.triads(), {}, worth)->chord;
        before = &chord;
    }
}

void refit_tune(TuneNotes& tune, const BarChords& planned, const BarChords& chords, const Scale& scale,
                const ForeignTones& foreign) noexcept {
    const PitchCircle& circle = scale.circle();
    for (Note& note : tune) {
        const Chord* was = chord_at(planned, note.start);
        const Chord* chord = chord_at(chords, note.start);
        if (chord == nullptr) continue;
        const bool belonged = was != nullptr && circle.is_among(note.pitch, was->all());
        if (belonged || foreign.rub(note.pitch, circle))
            note.pitch = circle.nearest_of(chord->all(), note.pitch);
    }
}

BarChords pivot_chords(const Passage& from, const Scale& to) noexcept {
    const PlannedBar& bar = from[from.bars - 1];
    const Chord dominant = to.stack(to.home() + to.fifth(), {to.major_third(), to.fifth()});
    const auto worth = [&](const Triad& triad) {
        const bool is_shared =
            triad.foreign_tones == 0 && triad.kind != Triad::Kind::diminished &&
            std::ranges::all_of(triad.chord.tones, [&](Pitch tone) { return to.has(tone); });
        return (is_shared ? 4 : 0) - (to.circle().same(triad.chord.root(), dominant.root()) ? 1 : 0) +
               hold_on(triad.chord, bar.tune, {}, from.half_bar(), from.metre, from.scale);
    };
    BarChords chords;
    chords.push_back({{}, std::ranges::max_element(from.scale.triads(), {}, worth)->chord});
    chords.push_back({from.half_bar(), dominant});
    return chords;
}

}  // namespace conchordal
