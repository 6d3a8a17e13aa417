#pragma once

#include <cstdint>

#include "compose/settings.hpp"
#include "core/fixed_vector.hpp"
#include "core/random.hpp"

namespace conchordal::growth {

/// Time is counted in slots, four to a beat.
using Slot = int;
inline constexpr Slot kBeat = 4;
inline constexpr Slot kHalfBeat = 2;
inline constexpr Slot kLongestBar = kBeat * kMaxMeter;

/// A bar, and the weight of each place in it.
struct Metre {
    int beats = 4;
    Slot finest = kHalfBeat;  ///< The shortest note that the tempo allows.

    [[nodiscard]] Slot slots() const noexcept { return beats * kBeat; }
    /// The second strong place of the bar, or 0 if it has only one.
    [[nodiscard]] Slot middle() const noexcept;
    /// 1 on the downbeat, 0.8 on another strong beat, 0.6 on a weak one, 0.35 halfway and else 0.1.
    [[nodiscard]] double weight(Slot slot) const noexcept;
    [[nodiscard]] bool is_strong(Slot slot) const noexcept { return weight(slot) > 0.7; }
};

/// The slots of a bar in which notes start, in ascending order.
using Cell = FixedVector<Slot, 12>;

/// A rhythm of about `notes` notes, made by splitting long notes into shorter ones. A `calm` one
/// keeps its last note long.
Cell grow_cell(const Metre& metre, int notes, double syncopation, bool calm, Random& random) noexcept;

/// A rhythm for an accompanying part, as an order of the slots. More notes add to the same figure.
class Figure {
public:
    Figure(const Metre& metre, const RoleSettings& settings, Random random) noexcept;

    /// Whether a figure of so many notes in a bar has one here.
    [[nodiscard]] bool sounds(Slot slot, int notes) const noexcept {
        return rank_[static_cast<std::size_t>(slot)] < notes;
    }
    /// The slots until its next note, or to the end of the bar.
    [[nodiscard]] Slot gap_after(Slot slot, int notes) const noexcept;
    /// How many of its notes come before this slot.
    [[nodiscard]] int count_before(Slot slot, int notes) const noexcept;

private:
    std::array<std::int16_t, kLongestBar> rank_{};
    Slot slots_;
};

/// Noise that turns the choice of the best into a choice with odds (Gumbel's).
inline double chance(Random& random) noexcept {
    return -std::log(-std::log(random.uniform(1e-12, 1)));
}

}  // namespace conchordal::growth
