#include "compose/lines/second_lines.hpp"

#include <algorithm>
#include <utility>

#include "compose/chance.hpp"

namespace conchordal {
namespace {

/// A tone of the chord a third or more under one that is the chord's, and else a third of the key.
Pitch voice_under(Pitch pitch, const Chord* chord, const Scale& scale) {
    const PitchCircle& circle = scale.circle();
    if (chord == nullptr || !circle.is_among(pitch, chord->all()))
        return scale.step_from(scale.step_from(pitch, false), false);
    const Pitch highest = pitch - Cents{250};
    Cents drop = circle.period();
    for (const Pitch tone : chord->tones) drop = std::min(drop, circle.above(tone, highest));
    return highest - drop;
}

/// Where a counter line starts notes: with each chord, and in the gaps of the tune.
Strokes counter_rhythm(const PartContext& context) {
    const BarPlan& plan = context.plan;
    const PulseGrid grid(plan.metre);
    const BeatTime step = grid.pulse / (grid.is_compound ? 3 : 2);
    const BeatTime end = plan.ending ? plan.chords.back().start + BeatTime{1} : grid.bar;
    Random random = context.chance;
    Strokes strokes;
    for (BeatTime place; place < end; place += step) {
        const auto is_near = [&](const Note& note) {
            return note.start > place - step && note.start < place + step;
        };
        const auto changes_here = [&](const ChordChange& change) {
            return change.start > place - step && change.start <= place;
        };
        const bool tune_moves = std::ranges::any_of(plan.tune, is_near);
        const bool is_on_pulse = place.ticks % grid.pulse.ticks == 0;
        const bool follows_own = !strokes.empty() && strokes.back().start + grid.pulse > place;
        const double chance = tune_moves    ? 0
                              : is_on_pulse ? 0.45 + context.density()
                              : follows_own ? context.density() - 0.15
                                            : 0;
        if (happens(chance, random) || std::ranges::any_of(plan.chords, changes_here))
            strokes.push_back({place, step});
    }
    for (std::size_t i = 0; i < strokes.size(); ++i)
        strokes[i].length = (i + 1 < strokes.size() ? strokes[i + 1].start : grid.bar) - strokes[i].start;
    if (plan.ending == Ending::button && !strokes.empty())
        strokes.back().length = std::min(strokes.back().length, grid.pulse / 2);
    return strokes;
}

double counter_cost(const PartContext& context, const PartMemory& memory, const Stroke& stroke,
                    const Chord& chord, Pitch pitch) {
    const Scale& scale = context.scale();
    const PitchCircle& circle = scale.circle();
    const PitchRange range = context.player.range;
    const Pitch last = memory.pitch.value_or(range.middle());
    const double move = scale.twelfths(pitch - last);
    double cost = 0.12 * semitones(pitch - range.middle()) +
                  (std::abs(move) < 0.2 ? 1.3 : 0.55 * std::max(0.0, std::abs(move) - 2));
    if ((move > 0) != memory.rises) cost += 0.5;
    if (!circle.is_among(pitch, chord.all())) {
        const bool passes = std::abs(move) < 2.5 && stroke.length <= kOneBeat &&
                            context.plan.metre.weight(stroke.start) < 0.7;
        const Pitch nearest = circle.nearest_of(chord.all(), pitch);
        cost += passes && !context.plan.in_song && scale.has(nearest) ? 0.3 : 9;
    }
    if (circle.same(pitch, chord.bass)) cost += 0.5;
    if (context.foreign.rub(pitch, circle)) cost += 12;
    const std::optional<Pitch> tune = context.tune_at(stroke.start);
    if (!tune) return cost;
    const double apart = std::abs(scale.twelfths(circle.offset(pitch, *tune)));
    cost += apart < 0.5 ? 1.5 : apart < 1.5 ? 3 : apart < 2.5 ? 1.2 : 0;
    if (!memory.tune_pitch) return cost;
    const double together = move * scale.twelfths(*tune - *memory.tune_pitch);
    const bool is_hollow = apart < 0.5 || circle.same(*tune - pitch, scale.fifth());
    return cost + (together < 0 ? -0.6 : together > 0 ? (is_hollow ? 4 : 1.2) : 0);
}

}  // namespace

void write_melody(const PartContext& context, const TuneNotes& tune, Cents shift, BarNotes& notes) noexcept {
    for (Note note : tune) {
        note.pitch += shift;
        for (std::size_t voice = 0; voice < context.player.voices; ++voice) {
            notes.push_back(note);
            note.pitch = voice_under(note.pitch, chord_at(context.plan.chords, note.start), context.scale());
        }
    }
}

void write_counter(const PartContext& context, PartMemory& memory, BarNotes& notes) noexcept {
    const Scale& scale = context.scale();
    const PitchRange range = context.player.range;
    Random random = context.chance;
    TuneNotes line;
    for (const Stroke& stroke : counter_rhythm(context)) {
        const Chord* chord = chord_at(context.plan.chords, stroke.start);
        if (chord == nullptr) continue;
        Pitch best = scale.circle().place(chord->root(), range.middle(), range);
        double least = HUGE_VAL;
        for (const std::span<const Pitch> tones : {scale.tones(), chord->all()}) {
            for (const Pitch tone : tones) {
                const Pitch pitch = scale.circle().place(tone, memory.pitch.value_or(range.middle()), range);
                const double cost = counter_cost(context, memory, stroke, *chord, pitch) +
                                    random.uniform(0, 0.4) + (range.holds(pitch) ? 0 : 6);
                if (cost < least) best = pitch;
                least = std::min(least, cost);
            }
        }
        line.push_back({stroke.start, stroke.length, best});
        if (memory.pitch && best != *memory.pitch) memory.rises = best > *memory.pitch;
        memory.pitch = best;
        memory.tune_pitch = context.tune_at(stroke.start);
    }
    write_melody(context, line, {}, notes);
}

}  // namespace conchordal
