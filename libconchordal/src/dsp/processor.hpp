#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "core/units.hpp"

namespace conchordal {

/// Channels that lie `stride` samples apart in memory.
struct ChannelRows {
    float* first = nullptr;
    std::size_t stride = 0;
    std::size_t count = 0;
};

/// A run of frames, of two channels or more. All have the same length.
struct Block {
    std::span<float> left;
    std::span<float> right;
    /// For surround sound and stems (see dsp/bus_format.hpp). A processor gets these only if it was made for
    /// them.
    ChannelRows further{};

    [[nodiscard]] std::size_t frames() const noexcept { return left.size(); }
    [[nodiscard]] std::size_t channels() const noexcept { return 2 + further.count; }
    [[nodiscard]] std::span<float> channel(std::size_t index) const noexcept {
        if (index < 2) return index == 0 ? left : right;
        return {further.first + (index - 2) * further.stride, frames()};
    }

    [[nodiscard]] Block slice(std::size_t first, std::size_t count) const noexcept {
        return {left.subspan(first, count),
                right.subspan(first, count),
                {further.count > 0 ? further.first + first : nullptr, further.stride, further.count}};
    }
    /// Some neighbouring channels, at least two.
    [[nodiscard]] Block select(std::size_t first, std::size_t count) const noexcept {
        return {channel(first),
                channel(first + 1),
                {count > 2 ? channel(first + 2).data() : nullptr, further.stride, count - 2}};
    }

    /// `other` has at least as many frames and channels.
    void copy_to(Block other) const noexcept {
        for (std::size_t i = 0; i < channels(); ++i)
            std::copy_n(channel(i).data(), frames(), other.channel(i).data());
    }
    void silence_further() const noexcept {
        for (std::size_t i = 2; i < channels(); ++i) std::fill_n(channel(i).data(), frames(), 0.0F);
    }
};

/// Every generator and effect. The same object is pumped into a file or into the sound card.
class Processor {
public:
    virtual ~Processor() = default;

    /// Replaces the input in `block` (silence if there is none) with the output. Blocks may have
    /// any length, and the samples do not depend on it. Never allocates, locks or throws.
    virtual void process(Block block) noexcept = 0;

    /// The frames by which the output trails the input. A runner drops this many at the start.
    [[nodiscard]] virtual FrameCount latency() const noexcept { return 0; }

    /// Announces that the result will be `total` frames long, so that it can end without a click.
    /// A runner calls this before the first block, or at least a second before that frame.
    virtual void ends_at(FrameCount /*total*/) noexcept {}

    /// Announces, in place of `ends_at`, that the result is a loop of `total` frames. Start no new
    /// notes from this frame on: what follows is the tail that the runner adds to the start.
    virtual void loops_at(FrameCount /*total*/) noexcept {}
};

}  // namespace conchordal
