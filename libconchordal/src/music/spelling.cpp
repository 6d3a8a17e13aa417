#include "music/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

namespace conchordal {
namespace {

constexpr Pitch kHighestName = pitch_of_key(127) + kSemitone / 2;

/// How many fifths the home of a mode lies above that of the major key with the same signature.
int fifths_above_major(Mode mode) noexcept {
    constexpr std::array<int, kModeNames.size()> kFifths{0, 3, 2, 4, -1, 1, 0, 3};
    return kFifths[static_cast<std::size_t>(mode)];
}

/// The one of twelve neighbours on the line of fifths, from `flattest` on, that names a pitch.
int fifths_from(int flattest, Pitch pitch) noexcept {
    return flattest + static_cast<int>(class_index(7L * pitch_class(pitch) - flattest));
}

/// The same key of the piano, by a name from `flattest` to `sharpest`.
int kept_within(int fifths, int flattest, int sharpest) noexcept {
    return fifths < flattest ? fifths + 12 : fifths > sharpest ? fifths - 12 : fifths;
}

int semitones_up(const Chord& chord, Pitch tone) noexcept {
    return nearest_key(tone) - nearest_key(chord.root());
}

bool has_interval(const Chord& chord, int semitones) noexcept {
    return std::ranges::any_of(chord.all(),
                               [&](Pitch tone) { return semitones_up(chord, tone) == semitones; });
}

/// Outside the key, major chords are borrowed from its flat side and diminished ones lead up from its
/// sharp side. Nobody writes Fb or E# for a root that the signature does not ask for.
int root_fifths(const Chord& chord, int signature) noexcept {
    const int flattest = !has_interval(chord, 3) ? -5 : has_interval(chord, 6) ? -1 : -3;
    return kept_within(fifths_from(signature + flattest, chord.root()), std::min(-6, signature - 1),
                       std::max(10, signature + 5));
}

int interval_fifths(const Chord& chord, int semitones) noexcept {
    if (semitones == 8 && !has_interval(chord, 7) && has_interval(chord, 4)) return 8;  // #5
    if (semitones == 9 && has_interval(chord, 6) && has_interval(chord, 3)) return -9;  // bb7
    if (semitones == 15 && has_interval(chord, 4)) return 9;                            // #9
    if (semitones == 18 || (semitones == 6 && has_interval(chord, 7))) return 6;        // #11
    return fifths_from(-6, pitch_of_key(semitones));
}

}  // namespace

std::string Spelling::name() const {
    return letter() + std::string(static_cast<std::size_t>(std::abs(alter())), alter() < 0 ? 'b' : '#');
}

int key_signature(const Key& key) noexcept {
    // Of the keys with six accidentals, F# major and Eb minor are the usual ones.
    const int above = fifths_above_major(key.mode);
    return fifths_from(above + (is_minor(key.mode) ? -6 : -5), key.home) - above;
}

std::string key_name(const Key& key) {
    return fmt::format("{} {}", spell(key.home, key).name(), mode_name(key.mode));
}

int degree_semitones(Mode mode, int degree) noexcept {
    const int flattest = -1 - fifths_above_major(mode);
    const int fifths = flattest + ((2 * degree - flattest) % 7 + 7) % 7;
    return static_cast<int>(class_index(7L * fifths));
}

Spelling spell(Pitch pitch, const Key& key, const std::optional<Chord>& chord) noexcept {
    const int signature = key_signature(key);
    int fifths = fifths_from(signature + std::clamp(fifths_above_major(key.mode) - 5, -4, -2), pitch);
    // Cb, Fb, E# and B# are for the signature, for a leading note and for the tones of chords.
    const int leading_note = signature + fifths_above_major(key.mode) + 5;
    if (fifths != leading_note)
        fifths = kept_within(fifths, std::min(-6, signature - 1), std::max(10, signature + 5));
    if (!chord || magnitude(detuning(pitch)) > kSemitone / 3) return {fifths};
    for (const Pitch tone : chord->all()) {
        if (pitch_class(tone) != pitch_class(pitch)) continue;
        const int in_chord =
            root_fifths(*chord, signature) + interval_fifths(*chord, semitones_up(*chord, tone));
        return {in_chord == fifths ? fifths : kept_within(in_chord, -8, 12)};
    }
    return {fifths};
}

std::string pitch_name(Pitch pitch, const Key& key, const std::optional<Chord>& chord) {
    Spelling spelling = spell(pitch, key, chord);
    if (spelling.octave_of(pitch) < -1) spelling.fifths -= 12;
    const std::string name = fmt::format("{}{}", spelling.name(), spelling.octave_of(pitch));
    const long cents = std::lround(detuning(pitch).value);
    return cents == 0 ? name : fmt::format("{}{:+}c", name, cents);
}

std::optional<Pitch> parse_pitch(std::string_view text) {
    const std::optional<Hz> frequency = parse_note(text);
    if (!frequency) return std::nullopt;
    const Pitch pitch{static_cast<double>(std::lround(pitch_of(*frequency).value))};
    return pitch >= Pitch{0} && pitch < kHighestName ? std::optional(pitch) : std::nullopt;
}

}  // namespace conchordal
