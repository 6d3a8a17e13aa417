#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "music/beat.hpp"

namespace conchordal {

/// Whole bars over a stretch of a recording. The pulse of the beats that were heard is carried on before the
/// first, through gaps and after the last.
class BarGrid {
public:
    struct Bar {
        int first_beat = 0;  ///< Counted from the first bar's.
        Metre metre;
    };

    /// `beats` are in order, and there is at least one. There is at least one bar, from `start` to `end`.
    BarGrid(std::span<const Beat> beats, Seconds start, Seconds end);

    [[nodiscard]] std::span<const Bar> bars() const noexcept { return bars_; }
    // Both stop at the ends of the grid.
    [[nodiscard]] double beat_at(Seconds time) const noexcept;
    [[nodiscard]] Seconds time_of(double beat) const noexcept;

private:
    std::vector<Seconds> times_;  // of each beat, and of the end of the last
    std::vector<Bar> bars_;
};

/// Puts beats that keep one tempo, within the tracker's own scatter, exactly on it. Others stay as they are.
void steady_beats(std::vector<Beat>& beats);

/// For music too free or too soft for the beat tracker: a downbeat on the first of the `onsets`, at the
/// tempo from 70 to 140 whose beats and half beats they fit best.
Beat pulse_of(std::span<const Seconds> onsets);

}  // namespace conchordal
