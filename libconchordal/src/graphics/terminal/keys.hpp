#pragma once

#include <string>
#include <vector>

namespace conchordal {

/// An ASCII character, or one of the constants below.
using KeyCode = int;

inline constexpr KeyCode kKeyTab = '\t';
inline constexpr KeyCode kKeyEnter = '\n';
inline constexpr KeyCode kKeyBackspace = 127;
inline constexpr KeyCode kKeyUp = 256;
inline constexpr KeyCode kKeyDown = 257;
inline constexpr KeyCode kKeyRight = 258;
inline constexpr KeyCode kKeyLeft = 259;

/// Takes the keys out of the bytes that a terminal sent, leaving only an unfinished escape sequence.
/// Keys with no name here are dropped.
std::vector<KeyCode> take_keys(std::string& bytes);

}  // namespace conchordal
