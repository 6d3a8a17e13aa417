#pragma once

#include <vector>

#include "compose/patterns/parts.hpp"

namespace conchordal {

/// Gives each part its notes in a bar: those that are written, or else the tune or the style's patterns.
class Arranger {
public:
    /// What the band hears, and how much it minds.
    struct Hearing {
        const ForeignTones& foreign;
        double roughness_k = 0;
    };

    /// The style and the players outlive it, and the players keep their number and their roles.
    Arranger(const Style& style, const Seeds& seeds, std::span<const Player> players);

    /// The result holds until the next call of either.
    const Bar& arrange(const BarPlan& plan, const Hearing& hearing) noexcept;
    /// The same bar with other chords from `place` on. What has begun by then stays, but is cut off there.
    const Bar& rearrange(const BarPlan& plan, BeatTime place, const Hearing& hearing) noexcept;

private:
    [[nodiscard]] bool is_ready(const Player& player, const Casting& casting) const noexcept;
    [[nodiscard]] bool plays(std::size_t part, const Casting& casting) const noexcept;
    [[nodiscard]] Cents shift_of(std::size_t part, const BarPlan& plan) const noexcept;
    void write_parts(const Hearing& hearing) noexcept;
    void grow_part(std::size_t part, const PartContext& context) noexcept;

    const Style& style_;
    Seeds seeds_;
    Character character_;
    std::span<const Player> players_;
    BarPlan plan_;
    Bar bar_;
    std::vector<BarNotes> earlier_notes_;
    std::vector<PartMemory> memories_;
    std::vector<PartMemory> memories_at_bar_line_;
    std::optional<Pitch> tune_before_;
};

}  // namespace conchordal
