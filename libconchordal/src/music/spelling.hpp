#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "music/chord.hpp"
#include "music/key.hpp"

namespace conchordal {

/// A letter with its accidentals, as a place on the line of fifths: F is -1, C is 0 and F# is 6.
struct Spelling {
    int fifths = 0;

    /// C is 0 and B is 6.
    [[nodiscard]] int step() const noexcept { return (4 * fifths % 7 + 7) % 7; }
    [[nodiscard]] char letter() const noexcept { return "CDEFGAB"[step()]; }
    /// Sharps, or flats if negative.
    [[nodiscard]] int alter() const noexcept { return (fifths + 1 + 70) / 7 - 10; }
    /// The octave in which it names this pitch: Cb5 is the key of B4.
    [[nodiscard]] int octave_of(Pitch pitch) const noexcept {
        return (nearest_key(pitch) - alter() + 24) / 12 - 3;
    }
    /// Such as "Bb".
    [[nodiscard]] std::string name() const;
};

/// Sharps, or flats if negative, from -6 to 6. A pentatonic key has those of its major or minor.
int key_signature(const Key& key) noexcept;
/// Such as "Bb major".
std::string key_name(const Key& key);
/// The semitones from home up to a degree of its scale of seven notes, counted from 0.
int degree_semitones(Mode mode, int degree) noexcept;

/// Of the nearest key of the piano. A tone of `chord` is spelled as its interval above the root asks,
/// so that the third of E major is G# in any key.
Spelling spell(Pitch pitch, const Key& key, const std::optional<Chord>& chord = std::nullopt) noexcept;

/// To the nearest cent: "Bb3", "C5+14c".
std::string pitch_name(Pitch pitch, const Key& key, const std::optional<Chord>& chord = std::nullopt);
/// Reads such a name, from C-1 to G9, in whole cents.
std::optional<Pitch> parse_pitch(std::string_view text);

}  // namespace conchordal
