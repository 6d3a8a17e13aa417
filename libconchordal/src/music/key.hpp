#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "music/pitch.hpp"

namespace conchordal {

enum class Mode : std::uint8_t {
    major,
    minor,
    dorian,
    phrygian,
    lydian,
    mixolydian,
    major_pentatonic,
    minor_pentatonic
};

/// As scenarios and reports spell them, in the order of `Mode`.
inline constexpr std::array<std::string_view, 8> kModeNames{
    "major", "minor", "dorian", "phrygian", "lydian", "mixolydian", "major-pentatonic", "minor-pentatonic"};

constexpr std::string_view mode_name(Mode mode) noexcept {
    return kModeNames[static_cast<std::size_t>(mode)];
}

/// Whether its chord of home is minor.
constexpr bool is_minor(Mode mode) noexcept {
    return mode == Mode::minor || mode == Mode::dorian || mode == Mode::phrygian ||
           mode == Mode::minor_pentatonic;
}

/// The pitch of a keynote, rounded so that it is the same again after it has been written as a frequency.
inline Pitch home_pitch(Hz home) noexcept {
    return Pitch{std::round(1000 * pitch_of(home).value) / 1000};
}

struct Key {
    Pitch home = kMiddleC;  ///< It may lie between two keys of the piano.
    Mode mode = Mode::major;

    friend constexpr bool operator==(Key, Key) = default;
};

}  // namespace conchordal
