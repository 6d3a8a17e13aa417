#include "audio/file/decoders/track_timing.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace conchordal {
namespace {

/// Time stamps are rounded, and may be a frame or two out, so a smaller step is no gap.
constexpr Seconds kShortestGap{0.05};
/// So that a small file cannot ask for days of it.
constexpr Seconds kMostSilence{3600};

}  // namespace

void TrackTiming::note_picture(Seconds stamp) noexcept {
    if (!origin_) picture_start_ = std::min(stamp, picture_start_.value_or(stamp));
}

Seconds TrackTiming::place(std::optional<Seconds> stamp, Seconds length) noexcept {
    longest_frame_ = std::max(longest_frame_, length);
    Seconds silence;
    if (stamp && origin_) {
        const Seconds step = *stamp - (*origin_ + elapsed_);
        const Seconds tolerance = std::max(kShortestGap, 2 * longest_frame_);
        if (step > tolerance && step <= longest_gap_ && filled_ + step <= kMostSilence) {
            silence = step;
            filled_ += step;
            elapsed_ += step;
        } else if (step > tolerance || step < -tolerance) {
            closed_ += std::max(step, Seconds{0});
            origin_ = *origin_ + step;
        }
    } else if (stamp) {
        origin_ = *stamp - elapsed_;
        const Seconds delay = *stamp - picture_start_.value_or(*stamp);
        if (delay > kShortestGap && elapsed_ == Seconds{0})
            (delay <= kMostSilence ? silence : closed_) = delay;
    }
    elapsed_ += length;
    return silence;
}

std::string TrackTiming::describe_gaps() const {
    std::string text;
    if (filled_ > Seconds{0})
        text =
            fmt::format("gaps of {:.3f} s in all in its time stamps were filled with silence", filled_.value);
    if (closed_ > Seconds{0}) {
        text += fmt::format(
            "{}jumps of {:.3f} s in all in its time stamps were too long to fill, and were closed up",
            text.empty() ? "" : "; ", closed_.value);
    }
    return text;
}

}  // namespace conchordal
