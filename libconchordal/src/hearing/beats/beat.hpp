#pragma once

#include "music/beat.hpp"

namespace conchordal {

/// Beats are found on a grid of frames. Frame `i` stands for the time `i / kBeatFrameRate`.
inline constexpr Hz kBeatFrameRate{50};

/// Under this confidence there is no beat worth reporting or playing to.
inline constexpr double kLeastBeatConfidence = 0.15;

}  // namespace conchordal
