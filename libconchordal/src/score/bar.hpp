#pragma once

#include <string_view>
#include <vector>

#include "score/section.hpp"

namespace conchordal {

/// The section of silent bars in which the roles listen for their home.
inline constexpr std::string_view kCountIn = "count-in";

using BarChords = FixedVector<ChordChange, kMostChordsInBar>;
using BarNotes = FixedVector<Note, kMostNotesInBar>;

/// The chord that holds at `place`; null if there is none.
inline const Chord* chord_at(const BarChords& chords, BeatTime place) noexcept {
    const Chord* found = nullptr;
    for (const ChordChange& change : chords) {
        if (change.start <= place) found = change.chord ? &*change.chord : nullptr;
    }
    return found;
}

/// All of a bar but its notes.
struct BarHeading {
    int number = 0;                    ///< From 0.
    std::string_view section;          ///< Its name, which lasts as long as the piece.
    const Section* written = nullptr;  ///< That section, if the scenario has it.
    bool is_listed = false;            ///< The scenario has put that section here.
    int index = 0;                     ///< Within the section.
    int section_bars = 1;              ///< As planned; a change of key may cut it short.
    int phrase_bars = 4;
    int theme = 0;         ///< Counts the names of sections from 1.
    bool in_song = false;  ///< Its chords are those of an input.
    /// The bars that follow, once the last section has begun.
    std::optional<int> bars_to_end;

    Metre metre;
    Key key;
    std::optional<double> bpm;  ///< The section's own.
    double tension = 0;         ///< In hundredths.
    BarChords chords;

    [[nodiscard]] bool opens_phrase() const noexcept { return index % phrase_bars == 0; }
    [[nodiscard]] bool ends_phrase() const noexcept { return (index + 1) % phrase_bars == 0; }
    [[nodiscard]] bool is_last() const noexcept { return bars_to_end == 0; }
};

/// One bar of a piece, whether it was written, grown or followed. A performance may depend on nothing of the
/// composer's but this, and a take states all of it: that is why a take gives the same bytes.
struct Bar : BarHeading {
    std::vector<BarNotes> notes;  ///< For each part, in the order of `comes_before`.
};

}  // namespace conchordal
