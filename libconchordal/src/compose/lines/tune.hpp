#pragma once

#include "compose/plan/passage.hpp"

namespace conchordal {

/// What a tune is asked to be.
struct TuneRequest {
    const Style& style;
    const Character& character;
    PitchRange range;
    RoleSettings settings;
    Seconds beat{0.6};
    Cents lift;  ///< Of its middle, over that of the range.
    bool follows_tension = false;
    bool has_pickup = true;
};

/// Gives the bars that are not written their starts and lengths: lines that each end on a long note.
void grow_tune_rhythm(Passage& passage, const TuneRequest& request, Random random) noexcept;

/// Gives those notes their pitches, over the passage's chords.
void grow_tune_pitches(Passage& passage, const TuneRequest& request, Random random) noexcept;

inline void grow_tune(Passage& passage, const TuneRequest& request, Random random) noexcept {
    grow_tune_rhythm(passage, request, Random(random.bits()));
    grow_tune_pitches(passage, request, Random(random.bits()));
}

}  // namespace conchordal
