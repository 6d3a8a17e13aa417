#pragma once

#include <vector>

#include "compose/bar_plan.hpp"
#include "compose/plan/form.hpp"

namespace conchordal {

/// Grows the chords and the tune of passages, and remembers them so that a section can come back.
class Themes {
public:
    /// The passage that is wanted.
    struct Request {
        const SectionPlan& section;
        int first_bar = 0;  ///< Within the section.
        Taste taste;
        double mirror = 0;
        Seconds beat;
        bool follows_tension = false;
    };

    /// All that is passed outlives it. The starts of `motif` count from its own.
    Themes(const Style& style, const Seeds& seeds, std::span<const Player> players,
           std::span<const Note> motif);

    /// Fills in a passage that has been begun, and has its cadence and its tensions.
    void grow(Passage& passage, const Request& request) noexcept;
    /// The melody for which a section has notes, if there is one.
    [[nodiscard]] std::optional<std::size_t> written_melody(const Section* section) const noexcept;

private:
    struct Theme {
        std::string_view name;
        int first_bar = 0;
        int last_use = -1;  // the number of that section; under 0 while there is no theme
        Taste taste;
        double mirror = 0;
        RoleSettings settings;
        PitchRange range;
        Passage passage;
    };

    void take_written(Passage& passage, const Request& request) const noexcept;
    void take_motif(Passage& passage, const Request& request) noexcept;
    [[nodiscard]] bool recall(Passage& passage, const Theme& theme, const Request& request,
                              const Player* melody) noexcept;
    [[nodiscard]] Theme& slot_for(const Request& request) noexcept;

    const Style& style_;
    Seeds seeds_;
    Character character_;
    std::span<const Player> players_;
    std::span<const Note> motif_;
    std::string_view motif_section_;   // the first that has a tune, and states it whole
    std::optional<Pitch> motif_home_;  // of the key in which it is first stated
    std::vector<Theme> themes_;
    Passage model_;  // a theme in the key in which it comes back
    Passage motif_bars_;
};

}  // namespace conchordal
