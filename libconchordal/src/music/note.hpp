#pragma once

#include "music/beat_time.hpp"
#include "music/pitch.hpp"

namespace conchordal {

/// A note as it is written. A performance adds intonation, timing jitter and the weight of the beat.
struct Note {
    BeatTime start;     ///< From the start of its bar.
    BeatTime length;    ///< It may reach into later bars of its section.
    Pitch pitch;        ///< In whole cents. A drum is its General MIDI key.
    double accent = 1;  ///< In hundredths: its force against that of a plain note.

    [[nodiscard]] BeatTime end() const noexcept { return start + length; }
    friend bool operator==(const Note&, const Note&) = default;
};

/// The order of the notes in a bar.
inline bool comes_before(const Note& a, const Note& b) noexcept {
    return a.start != b.start ? a.start < b.start : a.pitch < b.pitch;
}

}  // namespace conchordal
