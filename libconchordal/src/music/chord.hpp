#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "core/fixed_vector.hpp"
#include "music/pitch.hpp"

namespace conchordal {

/// The first six are the triads, in the order of the harmony network's outputs.
enum class ChordQuality : std::uint8_t {
    major,
    minor,
    diminished,
    augmented,
    suspended_second,
    suspended_fourth,
    dominant_seventh,
    major_seventh,
    minor_seventh,
    power
};

/// A chord in any tuning. One whose tones are keys of the piano has its root and its bass in the
/// octave from middle C, and its other tones stacked above the root: a ninth lies 1400 cents up.
struct Chord {
    static constexpr std::size_t kMostTones = 7;

    FixedVector<Pitch, kMostTones> tones;  ///< The root first, then ascending.
    Pitch bass;

    [[nodiscard]] Pitch root() const noexcept { return tones[0]; }
    [[nodiscard]] std::span<const Pitch> all() const noexcept { return {tones.begin(), tones.end()}; }

    friend bool operator==(const Chord& a, const Chord& b) noexcept {
        return a.bass == b.bass && std::ranges::equal(a.all(), b.all());
    }
};

/// In root position. `root` is a pitch class; C is 0.
Chord chord_of(int root, ChordQuality quality) noexcept;
std::optional<ChordQuality> quality_of(const Chord& chord) noexcept;

/// In the notation of Harte et al. 2005: "C:maj", "F#:min", "G:7", and "N" for no chord.
std::string chord_label(const std::optional<Chord>& chord);

/// A stretch of time with one chord, or with none.
struct ChordSpan {
    Seconds start;
    Seconds end;
    std::optional<Chord> chord;
};

}  // namespace conchordal
