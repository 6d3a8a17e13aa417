#pragma once

#include "compose/plan/passage.hpp"

namespace conchordal {

/// Says which bars of a new passage take after earlier ones, in their chords and in their tune.
void draw_scheme(Passage& passage, const Character& character, Random random) noexcept;

/// Has the first `bars` of a passage take after those of `model`: their tune, and their chords if
/// `keeps_chords`. Under other chords the tune bends.
void take_after(Passage& passage, const Passage& model, int bars, bool keeps_chords) noexcept;

/// Has some bars that would come back unchanged get another rhythm around the same pitches.
void ornament_returns(Passage& passage, double chance, Random random) noexcept;

/// Moves a passage into another key, degree for degree.
void transpose(Passage& passage, const Scale& scale) noexcept;

}  // namespace conchordal
