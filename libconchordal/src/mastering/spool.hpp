#pragma once

#include <cstddef>
#include <vector>

#include "dsp/processor.hpp"
#include "system/scratch_file.hpp"

namespace conchordal {

/// Stereo frames in memory.
struct StereoBuffer {
    explicit StereoBuffer(FrameCount frames)
        : left(static_cast<std::size_t>(frames)), right(static_cast<std::size_t>(frames)) {}

    [[nodiscard]] Block block() noexcept { return {left, right}; }

    std::vector<float> left;
    std::vector<float> right;
};

/// A whole result in a temporary file, for work that needs its end before its start.
///
/// It is a ring: a position may be negative or past the end, and a block may wrap round.
class Spool {
public:
    /// The mix has `width` channels, and so has each of the stems that follow it.
    explicit Spool(Hz rate, std::size_t width = 2, std::size_t stems = 0)
        : rate_(rate), width_(width), channels_(width * (1 + stems)) {}

    void append(Block block);
    // Neither may be called while it is empty. A block with fewer channels stands for the first ones.
    void read(FrameCount position, Block block) const;
    void write(FrameCount position, Block block);

    [[nodiscard]] FrameCount frames() const noexcept { return frames_; }
    [[nodiscard]] Hz rate() const noexcept { return rate_; }
    [[nodiscard]] std::size_t width() const noexcept { return width_; }
    [[nodiscard]] std::size_t channels() const noexcept { return channels_; }

private:
    /// Calls `transfer` with each run of samples that lies in one piece, and its offset in bytes.
    template <class Transfer>
    void for_each_run(FrameCount position, Block block, const Transfer& transfer) const;

    Hz rate_;
    std::size_t width_;
    std::size_t channels_;
    ScratchFile file_;
    FrameCount frames_ = 0;
};

}  // namespace conchordal
