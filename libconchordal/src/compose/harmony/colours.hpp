#pragma once

#include "compose/harmony/scale.hpp"
#include "compose/style.hpp"

namespace conchordal {

struct ColourRequest {
    const Character& character;
    double richness = 0;
    const Chord* before = nullptr;  ///< Null if it is not known, as is `next`.
    const Chord* next = nullptr;
    bool is_settled = false;  ///< It keeps its third, and its root in the bass.
    bool is_final = false;
    bool keeps_root = false;  ///< In the bass, as at a start or in a cadence.
};

/// A triad as it is played: plain, or with a seventh, a sixth, a suspension or another bass.
Chord colour_chord(const Triad& triad, const Scale& scale, const ColourRequest& request,
                   Random random) noexcept;

}  // namespace conchordal
