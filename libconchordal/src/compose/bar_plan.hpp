#pragma once

#include "compose/harmony/making_room.hpp"
#include "compose/plan/passage.hpp"

namespace conchordal {

/// A group with a role, as it stands at the start of a bar.
struct Player {
    std::string name;  ///< See `ScorePart`.
    std::string tag;
    Role role = Role::none;
    std::size_t voices = 1;
    PitchRange range;
    RoleSettings settings;
    HeardTimbre timbre;  ///< Empty if nobody hears it.
    bool is_released = false;
    BeatTime from;  ///< It is not born before this place in the bar.
};

/// What decides who plays.
struct Casting {
    const Section* written = nullptr;
    const SectionKind* kind = nullptr;  ///< Null if no role rests by the style.
    bool rests_only_tune = false;       ///< A drawn tension decides for the other roles.
    double tension = 0.5;
    int turn = 0;  ///< Melodies take turns.
};

/// A bar with its chords and its tune, before the parts have their notes.
struct BarPlan : BarHeading {
    Scale scale;
    std::optional<Chord> next_chord;  ///< Of the bar after it, if that is known.
    BeatTime next_chord_length;       ///< Within that bar; 0 at the end of a section.
    TuneNotes tune;
    std::optional<std::size_t> tune_part;  ///< The part for which the tune is written, if it is.
    Casting casting;
    TuneNotes pickup;  ///< To the next section, by those who play in that.
    Casting next_casting;
    double drive = 0.5;  ///< The tension that chooses its patterns.
    bool ends_section = false;
    bool is_hit = false;
    bool leads_to_hit = false;
    std::optional<Ending> ending;  ///< In a last bar that comes to rest.
};

/// A part of a section that is grown from a seed of its own.
struct Regrowth {
    std::string section;
    std::string part;  ///< A part's name, or "chords"; empty for all.
};

/// The seeds of a piece.
struct Seeds {
    std::uint64_t piece = 0;
    std::uint64_t anew = 0;
    std::span<const Regrowth> regrown;

    [[nodiscard]] std::uint64_t of(std::string_view section, std::string_view part) const noexcept {
        for (const Regrowth& regrowth : regrown) {
            if (regrowth.section == section && (regrowth.part.empty() || regrowth.part == part)) return anew;
        }
        return piece;
    }
};

/// The notes that a section has written for one of its bars, or null.
inline const std::vector<Note>* written_notes(const Section* section, const std::string& part,
                                              int bar) noexcept {
    if (section == nullptr) return nullptr;
    const auto found = section->notes.find(part);
    if (found == section->notes.end() || static_cast<std::size_t>(bar) >= found->second.size())
        return nullptr;
    const std::optional<std::vector<Note>>& notes = found->second[static_cast<std::size_t>(bar)];
    return notes ? &*notes : nullptr;
}

/// Whether a section's `parts` leave this one out.
inline bool is_left_out(const Section* section, const Player& player) noexcept {
    return section != nullptr && section->parts &&
           std::ranges::none_of(*section->parts, [&](const std::string& name) {
               return name == player.name || name == player.tag;
           });
}

}  // namespace conchordal
