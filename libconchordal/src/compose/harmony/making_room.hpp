#pragma once

#include "compose/plan/passage.hpp"

namespace conchordal {

/// The tones from outside the key that the band hears someone else hold, at their written pitch.
struct ForeignTones {
    /// A note this near to one is bent onto it, where the tuning allows.
    static constexpr Cents kBend{62};

    FixedVector<Pitch, 4> tones;
    bool can_bend = true;

    /// Whether a note would be a near miss of one of them.
    [[nodiscard]] bool rub(Pitch pitch, const PitchCircle& circle) const noexcept;
    /// The way from a note to the one that it is bent onto, if there is one.
    [[nodiscard]] std::optional<Cents> bend_for(Pitch pitch, const PitchCircle& circle) const noexcept;
};

/// Replaces each chord that rubs by the likest that does not, preferring one that takes the foreign tone in.
/// `before` is the chord before them, or null.
void make_room(BarChords& chords, const Chord* before, const TuneNotes& held_notes, Metre metre,
               const Scale& scale, const ForeignTones& foreign) noexcept;

/// Moves the notes that rub, or that belonged to `planned` chords and not to the present ones.
void refit_tune(TuneNotes& tune, const BarChords& planned, const BarChords& chords, const Scale& scale,
                const ForeignTones& foreign) noexcept;

/// The chords of a bar that leads from one key to another: one that both have, then the new dominant.
BarChords pivot_chords(const Passage& from, const Scale& to) noexcept;

}  // namespace conchordal
