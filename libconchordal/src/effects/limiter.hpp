#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "dsp/channel_buffer.hpp"
#include "dsp/processor.hpp"

namespace conchordal {

/// A look-ahead limiter on true peaks, with one gain for all channels. Sound that stays under the ceiling is
/// only delayed, bit for bit. Non-finite samples become silence.
class Limiter final : public Processor {
public:
    /// The margin below -1 dBTP covers the peaks that fall between the points that are examined.
    static constexpr Decibels kDefaultCeiling{-1.5};

    /// A `pace` above 1 lets the gain return so many times sooner: louder, at the cost of distortion.
    /// It watches the first `width` channels. The `stems` of that width that follow them get the same gain.
    explicit Limiter(Hz rate, Decibels ceiling = kDefaultCeiling, double pace = 1, std::size_t width = 2,
                     std::size_t stems = 0);

    void process(Block block) noexcept override;
    /// About 2 ms.
    [[nodiscard]] FrameCount latency() const noexcept override { return static_cast<FrameCount>(delay_); }

    /// The most that the level has been lowered so far: 0 or more.
    [[nodiscard]] Decibels deepest_reduction() const noexcept;

private:
    /// One minus the gain, in fixed point: sums of it are exact, so the gain comes back to exactly 1.
    using Cut = std::int64_t;

    static constexpr std::size_t kTaps = 32;
    static constexpr std::size_t kPhases = 4;

    /// The largest of the last `length` values.
    class RunningMax {
    public:
        explicit RunningMax(std::size_t length) : values_(length), tail_maxima_(length + 1) {}
        Cut push(Cut value) noexcept;

    private:
        std::vector<Cut> values_;
        std::vector<Cut> tail_maxima_;  // of the previous round of `values_`, from each place to its end
        std::size_t position_ = 0;
        Cut head_maximum_ = 0;
    };

    class RunningSum {
    public:
        explicit RunningSum(std::size_t length) : values_(length) {}
        Cut push(Cut value) noexcept;

    private:
        std::vector<Cut> values_;
        std::size_t position_ = 0;
        Cut sum_ = 0;
    };

    void process_chunk(Block chunk) noexcept;
    [[nodiscard]] float true_peak(Block pair, std::size_t newest) const noexcept;
    [[nodiscard]] float gain_at(Block recent, std::size_t newest) noexcept;
    float next_gain(float peak) noexcept;

    float ceiling_;
    float gate_ = 0;  // samples under this cannot add up to a peak over the ceiling
    std::array<std::array<float, kPhases>, kTaps> interpolator_{};
    std::size_t ramp_;  // the length of each of the two smoothing stages
    std::size_t delay_;
    std::size_t history_;
    std::size_t hold_frames_;
    double release_;
    std::size_t width_;
    ChannelBuffer recent_;  // `history_` old frames, then the chunk
    RunningMax hold_;
    RunningSum first_smoother_;
    RunningSum second_smoother_;
    Cut cut_ = 0;
    std::size_t loud_frames_ = 0;  // until the last sample over the gate leaves the interpolator
    std::size_t busy_frames_ = 0;  // until the gain is back at 1
    float least_gain_ = 1;
};

}  // namespace conchordal
