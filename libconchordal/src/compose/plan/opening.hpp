#pragma once

#include <cstdint>
#include <optional>

#include "compose/style.hpp"

namespace conchordal {

/// What the seed chooses where the scenario is silent.
struct PieceOpening {
    double bpm = 100;
    double unfitted_bpm = 100;  ///< Before it gave way to the length of the piece.
    Metre metre;
    Hz home;
    Mode mode = Mode::major;
};

/// For voices with no roles, which need no more than a beat and the home of a tuning.
PieceOpening draw_plain_opening(const PulseSettings& pulse, std::int64_t seed) noexcept;
/// `mirror` is the landscape's, and leans the mode to minor.
PieceOpening draw_opening(const Style& style, const PulseSettings& pulse, double mirror,
                          std::int64_t seed) noexcept;

/// Lets the tempo give a little, so that whole sections fill `length`.
void fit_sections(PieceOpening& opening, const Style& style, const PulseSettings& pulse, Ending ending,
                  std::int64_t seed, Seconds length) noexcept;
/// Changes the tempo so that `length` is whole bars, or whole phrases if the tempo is not given.
void fit_loop(PieceOpening& opening, const PulseSettings& pulse, Seconds length) noexcept;

/// The least time in which the last chord of a piece dies away.
Seconds ring_time(Seconds length, Ending ending) noexcept;
/// The length of whole phrases that is nearest to `wanted`.
Seconds whole_phrases(const PieceOpening& opening, Seconds wanted) noexcept;

}  // namespace conchordal
