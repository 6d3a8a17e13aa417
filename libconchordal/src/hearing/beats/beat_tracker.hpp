#pragma once

#include <memory>
#include <optional>
#include <span>

#include "hearing/beats/beat.hpp"

namespace conchordal {

/// Follows the beats and bars of music as it is heard. Its answers depend only on the samples so
/// far, not on how they were cut into blocks. After construction it neither allocates nor throws.
/// Its answers are cached, so only one thread may ask.
class BeatTracker final : public BeatSource {
public:
    /// Without `predicts` it is quicker, but the newest 2.4 s count only after `finish`.
    explicit BeatTracker(Hz rate, bool predicts = true);
    ~BeatTracker();
    BeatTracker(BeatTracker&&) noexcept;
    BeatTracker& operator=(BeatTracker&&) noexcept;

    void hear(std::span<const float> mono) noexcept;
    /// Says that the sound has ended, which settles its last seconds. Later sound is ignored.
    void finish() noexcept;

    /// The present best estimate of the first beat after `time`, counted from the first sample.
    /// `time` may lie up to 38 s before the end of what was heard, or beyond it. Estimates are best
    /// from 3 s before the end on back. They shift a little as more is heard, so to step from one beat
    /// to the next, ask from half a period after it. Empty until a frame has been heard.
    [[nodiscard]] std::optional<Beat> next_after(Seconds time) const noexcept override;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace conchordal
