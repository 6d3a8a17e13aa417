#pragma once

#include "compose/harmony/scale.hpp"
#include "compose/settings.hpp"

namespace conchordal {

/// The pitches of a group's voices, ascending.
using ChordVoicing = FixedVector<Pitch, kMaxRoleVoices>;

struct VoicingRequest {
    const Scale& scale;
    PitchRange range;
    ChordVoicing from;  ///< It has a pitch for each voice.
    Pitch old_bass;     ///< Of the chord before.
    /// The voices' own sound, as they have heard it, and how much they mind its roughness.
    const HeardTimbre& timbre;
    double roughness_k = 0;
    std::optional<Pitch> bass;  ///< Where another part plays it.
};

/// Moves each voice as little as it can to a tone of `chord`, so that together they sound it, and smoothly.
ChordVoicing lead_voices(const Chord& chord, const VoicingRequest& request) noexcept;

}  // namespace conchordal
