#pragma once

#include <cstddef>

#include "dsp/processor.hpp"

namespace conchordal {

/// What a bus is made for. `ambix` has W, Y, Z and X, and `surround` L, R, C, LFE, Ls and Rs.
enum class Playback { stereo, binaural, ambix, surround };

constexpr std::size_t width_of(Playback playback) noexcept {
    return playback == Playback::ambix ? 4 : playback == Playback::surround ? 6 : 2;
}

/// How the channels of a Block are laid out as buses of equal width. Bus 0 is the mix, and the stems that
/// follow add up to it. After those each of them may have a send, which only a reverb lets be heard.
///
/// A stage that depends on the sound, such as a compressor, listens to the mix alone and does the same to
/// every bus. So the stems still add up, and the mix is the same with and without them.
struct BusFormat {
    Playback playback = Playback::stereo;
    std::size_t stems = 0;
    bool has_sends = false;

    [[nodiscard]] constexpr std::size_t width() const noexcept { return width_of(playback); }
    /// The mix and its stems.
    [[nodiscard]] constexpr std::size_t outputs() const noexcept { return 1 + stems; }
    [[nodiscard]] constexpr std::size_t buses() const noexcept { return outputs() * (has_sends ? 2 : 1); }
    [[nodiscard]] constexpr std::size_t channels() const noexcept { return buses() * width(); }

    [[nodiscard]] Block bus(Block block, std::size_t index) const noexcept {
        return block.select(index * width(), width());
    }
    [[nodiscard]] Block send(Block block, std::size_t output) const noexcept {
        return bus(block, outputs() + output);
    }
};

/// Adds `from` to the same channels of `to`.
void add_channels(Block from, Block to) noexcept;

/// Adds a stereo sound to a bus, as from two loudspeakers 30 degrees to either side of straight ahead.
void add_stereo(Block stereo, Playback playback, Block bus) noexcept;

/// Adds a bus to a stereo sound, at about the same loudness.
void add_fold_down(Block bus, Playback playback, Block stereo) noexcept;

}  // namespace conchordal
