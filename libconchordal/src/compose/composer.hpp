#pragma once

#include "compose/cue.hpp"
#include "compose/direction.hpp"
#include "compose/form.hpp"

namespace conchordal::growth {

/// The voices' own piece, slot by slot. Each phrase is announced a bar before it begins, from the key as
/// it is remembered then.
class Composer {
public:
    /// How things stand at a slot.
    struct Situation {
        const Direction& direction;
        Seconds time{};
        Seconds beat{};  ///< At the steady tempo.
        int meter = 4;
        double rubato = 0;
        std::optional<Seconds> end{};
        std::optional<Seconds> curve_end{};  ///< The end, if it was known from the start.
        bool loops = false;
        std::optional<double> fixed_tension{};
        bool may_invert = false;
        TuneWish tune{};
    };

    explicit Composer(std::int64_t seed) noexcept;

    /// Takes effect at the next bar.
    void set_key(const PitchCircle& circle, bool minor) noexcept;
    void hear(std::span<const Partial> partials, Seconds time) noexcept { memory_.hear(partials, time); }

    [[nodiscard]] bool is_between_phrases() const noexcept { return slot_ == phrase_.slots(); }
    /// Has the next slot begin a new phrase.
    void break_off() noexcept;

    Cue step(const Situation& situation) noexcept;
    /// How much longer than usual the beat is that began with the last cue.
    [[nodiscard]] double stretch(double rubato) noexcept;

private:
    void begin_bar(const Situation& situation) noexcept;
    [[nodiscard]] bool keeps_time(const Situation& situation) const noexcept;
    [[nodiscard]] std::optional<int> bars_left(const Situation& situation, Seconds from) const noexcept;
    void announce(const Situation& situation, Seconds start, bool takes_upbeat) noexcept;

    Form form_;
    Random give_;
    PitchCircle circle_;
    bool minor_ = false;
    bool key_is_new_ = false;
    TonalMemory memory_;
    Key key_;
    Phrase phrase_;
    Phrase next_;
    bool has_next_ = false;
    bool has_begun_ = false;
    bool has_ended_ = false;
    Slot slot_ = 0;  // the next one, within the phrase
};

}  // namespace conchordal::growth
