#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "dsp/processor.hpp"

namespace conchordal {

/// Frames of two or more channels in memory, silent at first.
class ChannelBuffer {
public:
    ChannelBuffer(std::size_t channels, FrameCount frames)
        : channels_(channels), frames_(static_cast<std::size_t>(frames)), samples_(channels * frames_) {}

    [[nodiscard]] Block block() noexcept {
        float* const first = samples_.data();
        return {{first, frames_}, {first + frames_, frames_}, {first + 2 * frames_, frames_, channels_ - 2}};
    }
    /// One channel after the other.
    [[nodiscard]] std::span<float> samples() noexcept { return samples_; }

private:
    std::size_t channels_;
    std::size_t frames_;
    std::vector<float> samples_;
};

}  // namespace conchordal
