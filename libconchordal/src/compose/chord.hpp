#pragma once

#include <span>

#include "compose/pitch_circle.hpp"
#include "core/fixed_vector.hpp"

namespace conchordal::growth {

/// The tones on which the voices have settled for a while.
struct Chord {
    FixedVector<Pitch, 4> tones;  ///< The root first, then in the order in which they were found.
    Pitch bass;                   ///< One of them.

    [[nodiscard]] Pitch root() const noexcept { return tones[0]; }
    [[nodiscard]] std::span<const Pitch> all() const noexcept { return {tones.begin(), tones.end()}; }
    [[nodiscard]] bool has(Pitch tone, const PitchCircle& circle) const noexcept {
        return std::any_of(tones.begin(), tones.end(), [&](Pitch own) { return circle.same(own, tone); });
    }
    /// The pitch of the chord that is nearest to `pitch`.
    [[nodiscard]] Pitch nearest(Pitch pitch, const PitchCircle& circle) const noexcept {
        Cents shortest = circle.period();
        for (const Pitch tone : tones) {
            if (circle.apart(pitch, tone) < magnitude(shortest)) shortest = circle.offset(pitch, tone);
        }
        return pitch + shortest;
    }
};

}  // namespace conchordal::growth
