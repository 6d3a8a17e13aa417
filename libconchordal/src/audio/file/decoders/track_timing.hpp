#pragma once

#include <optional>
#include <string>

#include "core/units.hpp"

namespace conchordal {

/// Keeps the frames of a track at the times that their container gives them, by saying how much silence
/// belongs before each.
class TrackTiming {
public:
    /// A longer step is taken for a new clock, as where two recordings were joined, or for damage.
    void set_longest_gap(Seconds longest) noexcept { longest_gap_ = longest; }
    /// The picture has a frame at this time stamp. Sound that starts after the first of them keeps its delay.
    void note_picture(Seconds stamp) noexcept;

    /// The silence that belongs before the next frame, which has this time stamp, if any, and this length.
    Seconds place(std::optional<Seconds> stamp, Seconds length) noexcept;

    /// From the start of the first frame to the end of the last, with the gaps.
    [[nodiscard]] Seconds elapsed() const noexcept { return elapsed_; }
    /// What became of the gaps, as a clause of a warning. Empty if there were none.
    [[nodiscard]] std::string describe_gaps() const;

private:
    Seconds longest_gap_;
    Seconds longest_frame_;
    std::optional<Seconds> picture_start_;
    std::optional<Seconds> origin_;  // the time stamp at which `elapsed_` is 0
    Seconds elapsed_;
    Seconds filled_;
    Seconds closed_;
};

}  // namespace conchordal
