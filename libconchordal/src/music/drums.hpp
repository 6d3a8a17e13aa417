#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "music/pitch.hpp"

namespace conchordal {

struct Drum {
    std::string_view name;  ///< In written notes and in a style's patterns.
    int key = 0;            ///< General MIDI's.
    int voice = 0;          ///< Drums on one voice of a kit cannot start together.
};

inline constexpr int kDrumVoices = 5;

inline constexpr std::array<Drum, 16> kDrums{{{"kick", 36, 0},
                                              {"rim", 37, 1},
                                              {"snare", 38, 1},
                                              {"clap", 39, 1},
                                              {"brush", 40, 1},
                                              {"hat", 42, 2},
                                              {"pedal", 44, 2},
                                              {"open", 46, 2},
                                              {"low-tom", 43, 3},
                                              {"mid-tom", 47, 3},
                                              {"high-tom", 50, 3},
                                              {"crash", 49, 4},
                                              {"ride", 51, 4},
                                              {"high-hand", 63, 3},
                                              {"low-hand", 64, 3},
                                              {"shaker", 70, 3}}};

/// The voice of the drum whose key is nearest.
inline int voice_of_drum(Pitch pitch) noexcept {
    const auto distance = [pitch](const Drum& drum) { return magnitude(pitch_of_key(drum.key) - pitch); };
    return std::ranges::min_element(kDrums, {}, distance)->voice;
}

}  // namespace conchordal
