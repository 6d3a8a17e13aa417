#pragma once

#include "compose/plan/passage.hpp"

namespace conchordal {

/// What the chords of a passage are asked to be.
struct ChordRequest {
    const Style& style;
    const Character& character;
    Taste taste;
    double mirror = 0;  ///< The landscape's.
    bool starts_home = true;
    bool follows_tension = false;  ///< The roots lie as far from home as the tension is high.
    Random liking;                 ///< The same for the whole piece, which favours some chords.
};

/// Gives chords to the bars that have none. Each phrase is drawn with the odds that the weights give it.
void grow_chords(Passage& passage, const ChordRequest& request, Random random) noexcept;

/// How well a chord holds the notes between two places: 1 if all are its own, and under 0 if they rub.
double hold_on(const Chord& chord, const TuneNotes& notes, BeatTime from, BeatTime to, Metre metre,
               const Scale& scale) noexcept;

}  // namespace conchordal
