#pragma once

#include <array>

#include "hearing/harmony/chroma_tracker.hpp"
#include "music/chord.hpp"

namespace conchordal {

/// All that is known of the harmony of a tenth of a second.
struct HarmonyStep {
    ChordSpan span;
    ChromaFrame chroma;
    /// The network's log odds that each pitch class is the tonic: of a major key, then of a minor one.
    std::array<std::array<float, kPitchClasses>, 2> tonic_odds{};
};

/// Receives the harmony as it becomes final.
class HarmonyObserver {
public:
    virtual ~HarmonyObserver() = default;

    /// The steps join without gaps, from 0 to the end of the audio.
    virtual void hear_harmony(const HarmonyStep& step) = 0;
};

}  // namespace conchordal
