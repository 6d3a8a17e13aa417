#pragma once

#include <cstdint>
#include <memory>

#include "compose/cue.hpp"
#include "compose/voicing.hpp"

namespace conchordal::growth {

/// A note for one voice of a group.
struct Note {
    std::size_t member = 0;
    Pitch pitch;
    double accent = 1;  ///< Against the level that the tension asks for.
    double slots = 0;   ///< Its written length.
};

using Notes = FixedVector<Note, kMaxRoleVoices>;

/// A group as its part sees it.
struct Players {
    std::size_t count = 1;
    PitchRange range;
    RoleSettings settings;
    /// The same for each return of a theme, so that its figures return with it.
    Random theme_random;
    double tension = 0;  ///< At the start of the bar.
};

/// What a role does with the chords and the tune.
class Part {
public:
    virtual ~Part() = default;
    /// The notes that start in the cue's slot. The cue has a chord.
    virtual Notes play(const Cue& cue, const Players& players) noexcept = 0;
};

std::unique_ptr<Part> make_part(Role role);
std::unique_ptr<Part> make_drum_part();

}  // namespace conchordal::growth
