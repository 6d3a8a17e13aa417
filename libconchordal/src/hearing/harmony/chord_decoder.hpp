#pragma once

#include <array>
#include <bitset>
#include <optional>

#include "hearing/harmony/chroma_tracker.hpp"
#include "music/chord.hpp"

namespace conchordal {

/// Follows the likeliest sequence of chords (Viterbi), where a change has a price and any chord may
/// follow any other. It remembers the last `kDepth` frames.
class ChordDecoder {
public:
    static constexpr std::size_t kDepth = 16;

    void hear(const ChromaFrame& frame, const HarmonyNetwork& network) noexcept;

    /// The chord of an earlier frame, on the path that is best now. `frames` is under `kDepth`.
    [[nodiscard]] std::optional<Chord> ago(std::size_t frames) const noexcept;

private:
    static constexpr std::size_t kNoChord = 9 * kPitchClasses;  // after each quality on each root
    using Scores = std::array<float, kNoChord + 1>;

    /// How the paths reached one frame.
    struct Step {
        std::bitset<kNoChord + 1> changed;  ///< The others had the same chord a frame before.
        std::size_t from = 0;               ///< The chord that all those which changed came from.
    };

    static Scores evidence(const ChromaFrame& frame, const HarmonyNetwork& network) noexcept;

    Scores scores_{};  // of the best path to each chord, in nats under the best of all
    std::size_t best_ = kNoChord;
    std::array<Step, kDepth> steps_{};
    std::size_t count_ = 0;
};

}  // namespace conchordal
