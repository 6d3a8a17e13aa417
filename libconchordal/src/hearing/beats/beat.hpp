#pragma once

#include <optional>

#include "music/beat.hpp"

namespace conchordal {

/// Beats are found on a grid of frames. Frame `i` stands for the time `i / kBeatFrameRate`.
inline constexpr Hz kBeatFrameRate{50};

/// Under this confidence there is no beat worth reporting or playing to.
inline constexpr double kLeastBeatConfidence = 0.15;

/// Can tell the first beat after a time, and may tell another once it has heard more.
class BeatSource {
public:
    [[nodiscard]] virtual std::optional<Beat> next_after(Seconds time) const noexcept = 0;

protected:
    ~BeatSource() = default;
};

}  // namespace conchordal
