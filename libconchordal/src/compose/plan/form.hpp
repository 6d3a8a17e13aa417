#pragma once

#include "compose/plan/passage.hpp"

namespace conchordal {

/// A section, before it has any chords.
struct SectionPlan {
    std::string_view name;
    const Section* written = nullptr;
    const SectionKind* kind = nullptr;  ///< Never null in a plan that has been made.
    bool is_listed = false;             ///< The scenario has put it here, and nothing may cut it short.
    int number = -1;                    ///< From 0.
    int bars = 0;
    int phrase_bars = 4;
    Cadence cadence = Cadence::open;
    bool is_last = false;
};

/// Strings sections into a piece: first those of the scenario, then those of the style's order, until the
/// time is up. With no known end, the scenario's sections go round.
class FormPlanner {
public:
    /// How things stand where the next section will begin.
    struct Outlook {
        std::optional<int> bars_left;  ///< With the last one, in which the piece rings out.
        std::optional<int> bars_to_hit;
        std::optional<double> drawn_tension;  ///< Over the next few bars, if a curve is drawn.
        bool starts_low = true;               ///< Such a curve suits an introduction.
        bool comes_to_rest = true;            ///< False for a loop or a fade.
    };

    /// The style and the sections outlive it. If the piece `is_all_written`, it ends with the last of those.
    FormPlanner(const Style& style, std::uint64_t seed, std::span<const Section> written,
                bool is_all_written) noexcept;

    [[nodiscard]] SectionPlan next(const Outlook& outlook) noexcept;
    /// The piece goes on from the section of this name, which the scenario or the style has.
    void call_for(std::string_view name) noexcept;
    /// The next that the scenario lists, or null.
    [[nodiscard]] const Section* next_listed() const noexcept {
        return listed_ < written_.size() && called_.empty() ? &written_[listed_] : nullptr;
    }

    /// The length that this piece gives to sections of a kind.
    [[nodiscard]] int bars_of(const SectionKind& kind) const noexcept;
    /// Whether whole sections of the order fill so many bars, and the closing one ends them.
    [[nodiscard]] bool fills(int bars) const noexcept;
    [[nodiscard]] int opening_bars() const noexcept;

private:
    [[nodiscard]] const SectionKind& in_order(std::size_t place) const noexcept;
    [[nodiscard]] const SectionKind& choose_kind(const Outlook& outlook) noexcept;
    [[nodiscard]] SectionPlan plan_for(std::string_view name, const Section* written) const noexcept;
    void fit_to_time(SectionPlan& plan, const Outlook& outlook) const noexcept;
    [[nodiscard]] Cadence cadence_of(const SectionPlan& plan, std::string_view next,
                                     const Outlook& outlook) const noexcept;

    const Style& style_;
    std::uint64_t seed_;
    const FormOrder& order_;
    std::span<const Section> written_;
    bool is_all_written_;
    std::size_t listed_ = 0;
    std::size_t place_ = 0;  // in the order
    std::string_view called_;
    SectionPlan last_;
    int in_a_row_ = 0;
};

}  // namespace conchordal
