#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "hearing/harmony/harmony_step.hpp"

namespace conchordal {

/// A value for each major key from C, then for each minor one.
using KeyScores = std::array<double, 24>;

/// How much each pitch class sounded in a stretch of music, counted in several ways. All are in seconds.
struct PitchClassTally {
    enum Count : std::uint8_t {
        major_tonic,  ///< Times the harmony network's log odds, while there is a chord.
        minor_tonic,
        major_root,  ///< As the root of a chord with that third.
        minor_root,
        chord_tone,
        note,  ///< The lowest counts twice: it says most about the root.
        peak,  ///< Times its share of the spectrum's peaks.
        counts
    };

    std::array<std::array<float, kPitchClasses>, counts> classes{};
    float music = 0;  ///< The time, weighted by its tonality.
    float music_squared = 0;

    PitchClassTally& operator+=(const PitchClassTally& other) noexcept;
};

/// All but the counts of notes and peaks.
PitchClassTally tally_of(const HarmonyStep& step) noexcept;

/// What speaks for each key in a passage: the network, the notes, the peaks, its chord of home, and a prior
/// for minor. Nothing if no pitch class stands out among the notes.
using KeyCues = std::array<KeyScores, 5>;
std::optional<KeyCues> key_cues(const PitchClassTally& passage) noexcept;

/// A weighted sum of the cues: the log odds of each key, for a passage that is in one.
std::optional<KeyScores> key_scores(const PitchClassTally& passage) noexcept;

/// How well a moment suits each key. These add up over time, and so show where the key changes.
KeyScores key_fits(const PitchClassTally& moment) noexcept;

}  // namespace conchordal
