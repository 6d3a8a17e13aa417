#pragma once

#include <vector>

#include "orbit/escape_time.hpp"

namespace conchordal::orbit {

inline constexpr int kMaxOutlinePoints = 4096;
/// The search follows a million points that far.
inline constexpr int kMaxOutlineIterations = 20'000;

/// `count` points at even distances along the longest edge of the set that `grid` shows, going
/// anticlockwise. Each holds for `iterations`, and lies within a small part of a sample of a point
/// that does not. Empty if no edge is in view.
std::vector<Complex> outline(Fractal fractal, const Grid& grid, int count, int iterations, int threads);

}  // namespace conchordal::orbit
