#pragma once

#include <optional>
#include <string_view>

namespace conchordal {

/// General MIDI 2 and GS have brushes in a kit of their own, where a tap is on the key of the snare.
inline constexpr int kBrushKit = 40;
inline constexpr int kSnareKey = 38;
inline constexpr int kBrushKey = 40;  ///< In `kDrums`.

/// The General MIDI program, counted from 0, that has this name. Case, spaces and signs are ignored.
std::optional<int> melody_program(std::string_view name);

/// The same for the drum kits of GS and General MIDI 2.
std::optional<int> drum_program(std::string_view name);

}  // namespace conchordal
