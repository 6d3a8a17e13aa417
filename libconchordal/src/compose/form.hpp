#pragma once

#include <optional>

#include "compose/progression.hpp"
#include "compose/tune.hpp"

namespace conchordal::growth {

/// Strings phrases into a piece. Two phrases, a question and its answer, make a section, and a section
/// either states a new theme or brings back one that was born at about this tension.
class Form {
public:
    /// How things stand where the next phrase will begin.
    struct Outlook {
        Metre metre;
        int phrase_bars = 4;
        std::optional<int> bars_left;  ///< With the last one, in which the piece rings out.
        double tension = 0;            ///< In the middle of the phrase.
        double tension_rise = 0;       ///< From its start to its end.
        bool tempo_is_given = false;   ///< If not, it has been fitted to an introduction and whole phrases.
        bool builds = false;           ///< The tension starts low and rises, which an introduction suits.
        bool loops = false;            ///< The end leads back to the start.
        bool may_invert = false;
        Taste taste;
        TuneWish tune;
    };

    explicit Form(Random random) noexcept : random_(random), bass_(Random(random_.bits())) {}

    /// `previous` is null at the start.
    [[nodiscard]] Phrase next(const Phrase* previous, const Key& key, const Outlook& outlook) noexcept;

private:
    struct Theme {
        int number = -1;
        Phrase question;
        Phrase answer;
        int plays = 0;
        int last_section = 0;
    };

    [[nodiscard]] Theme& choose_theme(const Outlook& outlook) noexcept;
    [[nodiscard]] Theme& new_theme() noexcept;
    [[nodiscard]] Cadence cadence_of(const Phrase& phrase, const Outlook& outlook) noexcept;
    [[nodiscard]] Model model_for(const Phrase& phrase, const Theme& theme) const noexcept;

    Random random_;
    BassLeader bass_;
    std::array<Theme, 5> themes_;  // the first is never forgotten
    std::size_t present_ = 0;
    int theme_count_ = 0;
    int sections_ = 0;
    int in_a_row_ = 0;
    bool answer_is_due_ = false;
};

/// The usual bars in a phrase, so that one lasts some ten seconds.
int phrase_bars(Seconds bar) noexcept;

}  // namespace conchordal::growth
