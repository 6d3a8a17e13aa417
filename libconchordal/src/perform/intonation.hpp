#pragma once

#include "compose/harmony/making_room.hpp"
#include "compose/settings.hpp"

namespace conchordal {

/// Where the written pitches of one bar sound. On the piano's keys each chord is tuned pure, and lies as
/// near to the tones of the key as it can, so the pitch never drifts.
class BarIntonation {
public:
    BarIntonation() = default;
    BarIntonation(Key key, const ToneSystem& system, Intonation intonation, bool in_song) noexcept;

    /// How far the piece lies above its written pitch.
    [[nodiscard]] Cents offset() const noexcept { return offset_; }
    [[nodiscard]] bool can_bend() const noexcept { return !is_equal_ && circle_.is_continuous(); }
    /// In written pitch.
    [[nodiscard]] const PitchCircle& circle() const noexcept { return circle_; }

    /// `chord` may be null.
    [[nodiscard]] Pitch sounding(Pitch written, const Chord* chord,
                                 const ForeignTones& foreign) const noexcept;

private:
    /// How far a pure interval lies from so many equal semitones.
    [[nodiscard]] Cents purity(int semitones) const noexcept;
    [[nodiscard]] Cents purity_in(const Chord& chord, int key) const noexcept;

    PitchCircle circle_;
    Intervals intervals_;
    Cents offset_;
    bool is_twelve_tone_ = true;
    bool is_equal_ = false;
};

}  // namespace conchordal
