#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "dsp/processor.hpp"

namespace conchordal {

/// Brings the sound down to nothing at the frame that `ends_at` announces.
class EndFade final : public Processor {
public:
    /// `length` is at most a second, the notice that a runner gives.
    explicit EndFade(FrameCount length) : length_(std::max<FrameCount>(length, 1)) {}

    void ends_at(FrameCount total) noexcept override { total_ = total; }

    void process(Block block) noexcept override {
        const FrameCount start = position_;
        position_ += static_cast<FrameCount>(block.frames());
        for (FrameCount frame = std::max(start, total_ - length_); frame < position_; ++frame) {
            const double left = to_fraction(std::max<FrameCount>(0, total_ - 1 - frame));
            const auto gain = static_cast<float>(0.5 - 0.5 * std::cos(kPi * left));
            for (std::size_t channel = 0; channel < block.channels(); ++channel)
                block.channel(channel)[static_cast<std::size_t>(frame - start)] *= gain;
        }
    }

private:
    [[nodiscard]] double to_fraction(FrameCount frames) const noexcept {
        return static_cast<double>(frames) / static_cast<double>(length_);
    }

    FrameCount length_;
    FrameCount total_ = std::numeric_limits<FrameCount>::max();
    FrameCount position_ = 0;
};

}  // namespace conchordal
