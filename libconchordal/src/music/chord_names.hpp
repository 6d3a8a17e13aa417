#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "music/chord.hpp"
#include "music/key.hpp"

namespace conchordal {

/// What follows the root in the chord's symbol, such as "m7". Nothing for a chord with no name, as in a
/// strange tuning.
std::optional<std::string> suffix_of(const Chord& chord);

/// The chord on the nearest keys of the piano, with its root and bass in the octave from middle C.
Chord tempered(const Chord& chord);

/// As on a lead sheet: "Bbmaj7", "G/B". A chord with no name is written as its pitches, root first:
/// "[A3 C#4+14c E4+49c]", and "/PITCH" after it if its bass is not its root. `parse_chord` reads any
/// chord in whole cents back equal.
std::string chord_symbol(const Chord& chord, const Key& key);

/// Reads what `chord_symbol` writes, the other usual ways to write it ("B♭Δ7", "C-7", "F#ø"), and Roman
/// numerals ("ii7", "bVII", "V7/V", "viio"), which stand on the piano's key nearest to home.
///
/// A plain numeral is a degree of the key's mode, and one with a flat is a degree of the major scale
/// lowered, so in A minor both VII and bVII are G. A diminished vi or vii in minor stands on the raised
/// degree. After a numeral 6, 64, 65, 43 and 42 are inversions, and /3 is the key's third degree in the bass.
std::optional<Chord> parse_chord(std::string_view text, const Key& key);

}  // namespace conchordal
