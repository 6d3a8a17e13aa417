#pragma once

#include "compose/key.hpp"

namespace conchordal::growth {

/// The pitches of a group's voices, ascending.
using Voicing = FixedVector<Pitch, kMaxRoleVoices>;

/// Moves each voice as little as it can to a tone of `chord`, so that together they sound all of it.
/// `old_bass` is that of the chord before.
Voicing lead_voices(const Voicing& from, Pitch old_bass, const Chord& chord, const Key& key,
                    PitchRange range) noexcept;

}  // namespace conchordal::growth
