#pragma once

#include <string>

#include "orbit/snapshot.hpp"

namespace conchordal::orbit {

/// A snapshot made ready to play. The snapshot must outlive it.
struct Cue {
    const Snapshot* snapshot = nullptr;
    Orbit orbit;
    bool wave = false;    ///< The direct, sine or patch voice sounds.
    bool melody = false;  ///< Also set beside `wave`, where only a MIDI file takes the notes.
    bool drums = false;

    [[nodiscard]] bool sounds() const noexcept {
        return plays_notes(snapshot->mode) ? melody || drums : wave;
    }
    /// Until the last note of the melody and the drums has ended.
    [[nodiscard]] double note_beats() const noexcept;
};

/// The cue of `snapshot`, with its point moved to `c`.
Cue make_cue(const Snapshot& snapshot, Complex c);

/// Why the mode, or with `midi` its MIDI file, has less to play than it should: "escapes after 3
/// steps". Empty if nothing is missing.
std::string fault_of(const Cue& cue, bool midi);

/// A point near `c` that holds, and at which `snapshot` has no fault.
std::optional<Complex> nearby_point(const Snapshot& snapshot, Complex c, bool midi);

}  // namespace conchordal::orbit
