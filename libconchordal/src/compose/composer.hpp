#pragma once

#include "compose/direction.hpp"
#include "compose/plan/key_fatigue.hpp"
#include "compose/plan/tempo_plan.hpp"
#include "compose/plan/themes.hpp"

namespace conchordal {

/// What a scenario has fixed of a piece. All that it points to outlives the composer.
struct PieceOutline {
    const Style& style;
    Seeds seeds;
    std::span<const Section> sections;
    bool is_all_written = false;  ///< The piece ends with its last section.
    std::span<const Note> motif;
    std::span<const Hit> hits;
    Ending ending = Ending::ring;
};

/// The band's own piece: what is written is kept, and what is left out is grown. It plans a section ahead,
/// and settles each bar just before it sounds, by what is heard then.
class Composer {
public:
    /// How things stand at a bar line.
    struct Situation {
        const Directions& directions;
        const Physics& physics;
        const ForeignTones& foreign;
        Seconds time{};
        double bpm = 100;
        double unfitted_bpm = 100;  ///< The same, but for what it gave to suit the length of the piece.
        Metre metre{};
        double rubato = 0;
        std::optional<Seconds> end{};
        std::optional<Seconds> curve_end{};  ///< The end, if it was known from the start.
        bool loops = false;
        bool is_tied = false;  ///< A note reaches over this bar line, so no section can end on it.
        std::optional<double> fixed_tension{};
    };

    /// It is large, and belongs on the heap.
    Composer(const PieceOutline& outline, std::span<const Player> players);

    /// Takes effect at the next bar, or after a section that the scenario lists.
    void set_key(Key key, const ToneSystem& system) noexcept;
    /// The band has heard the tones of its key for this long.
    void hear_key(Seconds time) noexcept { fatigue_.hear(time); }
    /// Has the next bar begin another section: that of this name, if one is given.
    void break_off(std::string_view section = {}) noexcept;

    /// The next bar, but for its number. Null after the last.
    [[nodiscard]] BarPlan* next_bar(const Situation& situation) noexcept;
    /// How much longer than usual that bar must be, to meet a hit or the end of its section.
    [[nodiscard]] std::optional<double> bent_tempo() const noexcept { return bent_tempo_; }
    [[nodiscard]] bool is_between_sections() const noexcept {
        return index_ >= section_.bars || is_broken_off_;
    }

private:
    /// A section, with the passage of it that is in hand.
    struct Course {
        SectionPlan plan;
        Key key;
        int first_bar = 0;
        Passage passage;
    };

    [[nodiscard]] std::optional<int> bars_left(const Situation& situation, Seconds from,
                                               Seconds bar) const noexcept;
    [[nodiscard]] TempoPlan::Place place_of(const Course& course, int index, Seconds time,
                                            const Situation& situation) const noexcept;
    [[nodiscard]] double tension_of(const SectionPlan& plan, int index, Seconds time,
                                    std::optional<Seconds> end, const Situation& situation) const noexcept;
    [[nodiscard]] Casting casting_of(const Course& course, int index, Seconds time,
                                     const Situation& situation) const noexcept;
    [[nodiscard]] bool keeps_time(const Situation& situation) const noexcept;
    void plan_section(Course& course, Seconds start, const Situation& situation) noexcept;
    void plan_passage(Course& course, Metre metre, int first_bar, Seconds start,
                      const Situation& situation) noexcept;
    void head_bar(const Situation& situation) noexcept;
    void settle_harmony(const Situation& situation) noexcept;
    void lead_on(Seconds bar_end, const Situation& situation) noexcept;

    PieceOutline outline_;
    FormPlanner form_;
    TempoPlan tempo_;
    Themes themes_;
    KeyFatigue fatigue_;
    Key key_;
    ToneSystem system_;
    bool key_is_new_ = false;
    bool is_broken_off_ = false;
    bool is_called_ = false;  // a section by its name, which does not wait for a tied note

    Course course_;
    Course next_;
    bool has_next_ = false;
    bool has_had_tune_ = false;
    const SectionPlan& section_ = course_.plan;
    int index_ = 0;  // of the next bar in the section
    FixedVector<std::string_view, 64> names_;
    BarPlan bar_;
    BeatTime held_over_;  // how far the tune of the bar before reaches into it
    std::optional<double> bent_tempo_;
};

}  // namespace conchordal
