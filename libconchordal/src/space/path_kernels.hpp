#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "space/acoustics.hpp"
#include "space/placed_bus.hpp"

namespace conchordal {

/// A value that runs in a line from just before the first frame of some stretch to its last.
struct LinearRamp {
    float start = 0;
    float end = 0;
};

/// All that an Emitter needs from tick to tick. What comes in twos is for the start and the end of a move.
struct PathState {
    struct Feed {
        std::uint32_t row = 0;
        LinearRamp gain;
    };
    struct Branch {
        std::array<std::size_t, 2> delays{};
        FixedVector<Feed, 2 * SoundPath::kMostFeeds> feeds;
    };

    bool moves = false;
    bool air_changes = false;
    std::size_t air_stride = 1;
    // How many old frames are kept from before the air and from after it, in whole lanes.
    std::size_t dry_past = 0;
    std::size_t aired_past = 0;
    AlignedVector<float> pasts;
    std::array<SoundPath::Air, 2> airs{};
    std::array<Branch, SoundPath::kBranches> branches{};
};

/// The most that either past may hold.
inline constexpr std::size_t kLongestPathPast = 768;

/// A tick of a voice, to be taken along its path.
struct PathJob {
    static constexpr std::size_t kAtOnce = 4;

    PathState* state = nullptr;
    const Tick* wave = nullptr;
    LinearRamp level;
    LinearRamp progress;  ///< Of the move.
};

/// Adds the ticks, at most `kAtOnce`, to the rows of each of `buses`.
void sound_paths(std::span<const PathJob> jobs, std::span<PlacedBus* const> buses) noexcept;

/// Adds a filtered tick to `sum`. The taps fill whole ticks, and as many old frames must lie before `tick`.
void add_convolved(const float* tick, std::span<const float> taps, float* sum) noexcept;

/// A tick that goes into several sums, each with a gain of its own.
struct SharedTick {
    static constexpr std::size_t kSums = 8;

    const Tick* wave = nullptr;
    LinearRamp level;
    const std::array<float, kSums>* gains = nullptr;
};

void add_shared(std::span<const SharedTick> ticks, std::array<Tick, SharedTick::kSums>& sums) noexcept;

}  // namespace conchordal
