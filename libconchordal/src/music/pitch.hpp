#pragma once

#include <cmath>

#include "core/notes.hpp"
#include "core/units.hpp"

namespace conchordal {

/// A pitch is counted in cents above MIDI note 0. A *tone* is a pitch that stands for all its octaves.
using Pitch = Cents;

inline constexpr Cents kSemitone{100};
inline constexpr Cents kOctave{1200};
inline constexpr Pitch kMiddleC{6000};

inline Pitch pitch_of(Hz frequency) noexcept {
    return Pitch{100 * to_midi(frequency)};
}

inline Hz frequency_of(Pitch pitch) noexcept {
    return from_midi(pitch.value / 100);
}

constexpr Pitch pitch_of_key(int midi_key) noexcept {
    return Pitch{100.0 * midi_key};
}

/// The nearest MIDI key.
inline int nearest_key(Pitch pitch) noexcept {
    return static_cast<int>(std::lround(pitch.value / 100));
}

/// Of the nearest key; C is 0.
inline int pitch_class(Pitch pitch) noexcept {
    return static_cast<int>(class_index(nearest_key(pitch)));
}

/// How far a pitch lies above its nearest key.
inline Cents detuning(Pitch pitch) noexcept {
    return pitch - pitch_of_key(nearest_key(pitch));
}

inline Cents magnitude(Cents interval) noexcept {
    return Cents{std::abs(interval.value)};
}

inline double semitones(Cents interval) noexcept {
    return std::abs(interval.value) / 100;
}

struct PitchRange {
    Pitch low;
    Pitch high;

    [[nodiscard]] Pitch middle() const noexcept { return (low + high) / 2; }
    [[nodiscard]] bool holds(Pitch pitch) const noexcept { return pitch >= low && pitch <= high; }
};

}  // namespace conchordal
