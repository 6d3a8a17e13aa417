#pragma once

#include <cstddef>

#include "dsp/simd.hpp"

namespace conchordal {

/// The last frames of a layer's results, for a convolution over time to read. They start as zeros.
class FrameRing {
public:
    /// `size` is that of a frame, in floats.
    FrameRing(std::size_t frames, std::size_t size) : values_(frames * size), frames_(frames), size_(size) {}

    [[nodiscard]] std::size_t frames() const noexcept { return frames_; }
    /// The place of a new frame, over the oldest.
    float* advance() noexcept {
        if (++newest_ == frames_) newest_ = 0;
        return values_.data() + newest_ * size_;
    }
    /// `age` is under `frames()`.
    [[nodiscard]] const float* ago(std::size_t age) const noexcept {
        return values_.data() + (age <= newest_ ? newest_ - age : newest_ + frames_ - age) * size_;
    }

private:
    AlignedVector<float> values_;
    std::size_t frames_;
    std::size_t size_;
    std::size_t newest_ = 0;
};

}  // namespace conchordal
