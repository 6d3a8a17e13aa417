#pragma once

#include <vector>

#include "dsp/processor.hpp"

namespace conchordal {

/// Replaces `samples` with the frames of `block`, its channels in turn.
inline void interleave(Block block, std::vector<float>& samples) {
    const std::size_t channels = block.channels();
    samples.resize(channels * block.frames());
    for (std::size_t channel = 0; channel < channels; ++channel) {
        const std::span<const float> from = block.channel(channel);
        for (std::size_t i = 0; i < from.size(); ++i) samples[channels * i + channel] = from[i];
    }
}

}  // namespace conchordal
