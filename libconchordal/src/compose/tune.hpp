#pragma once

#include <optional>

#include "compose/key.hpp"
#include "compose/phrase.hpp"

namespace conchordal::growth {

/// What a melody is asked to be.
struct TuneWish {
    PitchRange range;
    RoleSettings settings;
    Seconds beat{0.6};
    Model model;
    /// Over 0, the share of the model's longer notes that get a further one; under 0, of its short ones that
    /// go.
    double ornament = 0;
    /// The phrase before, whose last bar may take an upbeat, and whose last note this one starts near.
    const Phrase* previous = nullptr;
};

/// Gives a tune to a phrase that has its chords.
void grow_tune(Phrase& phrase, const Key& key, const TuneWish& wish, Random& random) noexcept;

/// A pitch of the chord or the key under `pitch`, for a second voice of the same melody.
Pitch second_voice(Pitch pitch, const Chord& chord, const Key& key) noexcept;

}  // namespace conchordal::growth
