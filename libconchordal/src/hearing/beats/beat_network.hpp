#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "dsp/network/frame_ring.hpp"
#include "dsp/network/layer.hpp"
#include "hearing/beats/beat_features.hpp"

namespace conchordal {

/// What the network makes of one frame: three distributions of probability.
struct BeatEvidence {
    static constexpr std::size_t kPhases = 16;
    static constexpr std::size_t kPlaces = 8;
    static constexpr std::size_t kTempi = 24;
    static constexpr std::size_t kNoBeat = 7;
    static constexpr int kShortestPeriod = 13;  ///< In frames: 231 BPM.
    static constexpr int kLongestPeriod = 75;   ///< 40 BPM.

    std::array<float, kPhases> phase;  ///< Between one beat, at index 0, and the next.
    /// Of the nearest beat: 0 to 3 in a bar of four, 4 to 6 in a bar of three, or `kNoBeat`.
    std::array<float, kPlaces> place;
    std::array<float, kTempi> period;  ///< In equal ratios from the shortest to the longest.
};

/// A small network of dilated convolutions over time. Its first half hears only the past and judges
/// each frame at once. Its second half also hears what follows, and judges better, `kDelay` later.
/// scripts/training/train-beats makes its weights.
class BeatNetwork {
public:
    static constexpr std::int64_t kDelay = 118;  ///< In frames.

    BeatNetwork();

    void hear(const BeatFeatures::Frame& features) noexcept;
    void judge_newest(BeatEvidence& early) const noexcept { judge(early_head_, newest_, early); }
    /// Call this once after each `hear`, and `kDelay` times after the last. It judges the frame
    /// `kDelay` back, and returns false if there is none.
    bool reconsider(BeatEvidence& late) noexcept;

private:
    static constexpr std::size_t kChannels = 32;
    using Channels = std::array<float, kChannels>;

    /// A hidden layer of rectifiers, and a linear one after it.
    struct Perceptron {
        Layer in;
        Layer out;

        Perceptron(const std::string& name, std::size_t inputs, std::size_t hidden, std::size_t outputs);
        void run(std::span<const float* const> taps, float* results,
                 const float* added = nullptr) const noexcept;
    };
    /// Adds to its input what a perceptron makes of three frames of it, `gap` apart.
    struct Block {
        Perceptron perceptron;
        std::size_t gap = 0;
        FrameRing inputs;

        /// Takes `x` and replaces it with the output for the newest frame or, if `centred`, the middle one.
        void run(Channels& x, bool centred) noexcept;
    };

    static std::vector<Block> blocks_of(const std::string& name, std::span<const std::size_t> gaps);
    static void judge(const Perceptron& head, const Channels& x, BeatEvidence& evidence) noexcept;

    Perceptron front_;
    std::vector<Block> causal_;
    Perceptron early_head_;
    std::vector<Block> centred_;
    Perceptron late_head_;
    Channels newest_{};
    std::int64_t heard_ = 0;
    std::int64_t reconsidered_ = 0;
};

}  // namespace conchordal
