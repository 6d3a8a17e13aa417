#include "compose/plan/scheme.hpp"

#include "compose/chance.hpp"

namespace conchordal {
namespace {

void liken(Passage& passage, int bar, int source, Likeness likeness) {
    if (bar >= passage.bars || source < 0) return;
    passage[bar].likeness = likeness;
    passage[bar].source = &passage[source];
}

Likeness draw_loose_likeness(const Character& character, double share, Random& random) {
    const bool is_sequence = happens(share * character.sequence, random);
    const bool is_echo = happens(share * character.echo, random);
    return is_sequence ? Likeness::shape : is_echo ? Likeness::rhythm : Likeness::none;
}

}  // namespace

void draw_scheme(Passage& passage, const Character& character, Random random) noexcept {
    const int phrase = passage.phrase_bars;
    bool has_repeated = false;
    for (int first = 0; first < passage.bars; first += phrase) {
        const int count = first / phrase;
        const int lag = count >= 2 && happens(0.7, random) ? 2 * phrase : phrase;
        // What has been said twice is seldom said a third time: the third phrase of four differs.
        const double chance = character.repetition * (count % 4 == 2 && has_repeated ? 0.2 : 1);
        const bool repeats = has_repeated = count > 0 && happens(chance, random);
        const bool loops = count > 0 && happens(character.looping, random);
        const int kept = !repeats ? 0 : happens(character.repetition, random) ? phrase - 1 : (phrase + 1) / 2;
        for (int bar = first; bar < std::min(first + phrase, passage.bars); ++bar) {
            if (loops || bar - first < kept) passage[bar].chord_source = bar - lag;
            if (bar - first < kept) liken(passage, bar, bar - lag, Likeness::same);
        }

        // What is not repeated answers the two bars before it, or the phrase before.
        for (int bar = first; bar < std::min(first + phrase, passage.bars); bar += 2) {
            const bool answers_near = count == 0 || (bar > first && happens(0.5, random));
            const int source = bar - (answers_near ? 2 : lag);
            const Likeness likeness = draw_loose_likeness(character, 1, random);
            const bool is_literal = happens(0.3 * character.repetition, random);
            const bool goes_on = happens(0.7, random);
            const Likeness of_neighbour = draw_loose_likeness(character, 0.5, random);
            if (passage[bar].likeness == Likeness::none && likeness != Likeness::none)
                liken(passage, bar, source, is_literal ? Likeness::same : likeness);
            if (bar + 1 >= passage.bars || passage[bar + 1].likeness != Likeness::none) continue;
            if (source >= 0 && likeness != Likeness::none) {
                // A figure of one bar is left after its third time.
                if (source == bar - 2 && passage[source + 1].source == &passage[source]) continue;
                liken(passage, bar + 1, source + 1, goes_on ? likeness : Likeness::rhythm);
            } else if (of_neighbour != Likeness::none) {
                liken(passage, bar + 1, bar, of_neighbour);
            }
        }
    }
    // The cadence has its own chords.
    const int cadence_bars = passage.cadence == Cadence::open || passage.cadence == Cadence::leading ? 1 : 2;
    for (int bar = std::max(0, passage.bars - cadence_bars); bar < passage.bars; ++bar)
        passage[bar].chord_source = -1;
}

void take_after(Passage& passage, const Passage& model, int bars, bool keeps_chords) noexcept {
    for (int index = -1; index < bars && bars > 0; ++index) {
        PlannedBar& bar = passage[index];
        if (keeps_chords && bar.chords.empty() && bar.held_notes.empty()) bar.chords = model[index].chords;
        bar.chord_source = -1;
        bar.likeness = Likeness::same;
        bar.source = &model[index];
        bar.keeps_breaths = true;
    }
}

void ornament_returns(Passage& passage, double chance, Random random) noexcept {
    for (int index = 0; index < passage.bars; ++index) {
        PlannedBar& bar = passage[index];
        if (happens(chance, random) && bar.likeness == Likeness::same) bar.likeness = Likeness::ornamented;
    }
}

void transpose(Passage& passage, const Scale& scale) noexcept {
    const Scale& old = passage.scale;
    const Cents shift = scale.circle().offset(old.home(), scale.home());
    const auto moved = [&](Pitch pitch) {
        const bool changes_with_mode = old.has(pitch) && !scale.has(pitch + shift);
        if (!changes_with_mode) return pitch + shift;
        const bool is_brighter = is_minor(old.key().mode) && !is_minor(scale.key().mode);
        return scale.step_from(pitch + shift, is_brighter);
    };
    for (int index = -1; index < passage.bars; ++index) {
        for (Note& note : passage[index].tune) note.pitch = moved(note.pitch);
        for (ChordChange& change : passage[index].chords) {
            if (!change.chord) continue;
            const Pitch root = kMiddleC + scale.circle().above(kMiddleC, change.chord->root() + shift);
            const Cents by = root - change.chord->root();
            for (Pitch& tone : change.chord->tones) tone += by;
            change.chord->bass = kMiddleC + scale.circle().above(kMiddleC, change.chord->bass + by);
        }
    }
    passage.scale = scale;
}

}  // namespace conchordal
