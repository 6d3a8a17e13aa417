#pragma once

#include <vector>

#include "dsp/processor.hpp"

namespace conchordal {

/// Replaces `samples` with the frames of `block`, left and right in turn.
inline void interleave(Block block, std::vector<float>& samples) {
    samples.resize(2 * block.frames());
    for (std::size_t i = 0; i < block.frames(); ++i) {
        samples[2 * i] = block.left[i];
        samples[2 * i + 1] = block.right[i];
    }
}

}  // namespace conchordal
