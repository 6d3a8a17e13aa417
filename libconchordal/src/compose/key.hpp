#pragma once

#include <optional>

#include "compose/chord.hpp"
#include "compose/folded_wells.hpp"
#include "compose/settings.hpp"
#include "compose/tonal_memory.hpp"

namespace conchordal::growth {

/// The tones that the voices expect now. They grow from the chord of home, which is never forgotten,
/// from the wells of its tones, and from what has been heard. There is no list of scales.
class Key {
public:
    static constexpr std::size_t kMostTones = 40;
    using Tones = FixedVector<Pitch, kMostTones>;

    /// What is asked of a chord beyond its root.
    struct Wish {
        bool lifted = false;  ///< It follows the overtones of its root, whatever the key: a dominant.
        bool rich = false;    ///< It gets a fourth tone.
    };

    Key() = default;
    Key(const PitchCircle& circle, bool minor, const Taste& taste, const TonalMemory& memory) noexcept;
    /// The key of a song, from the tones that it has used.
    Key(const PitchCircle& circle, bool minor, const Tones& tones) noexcept;

    [[nodiscard]] const PitchCircle& circle() const noexcept { return circle_; }
    [[nodiscard]] const FoldedWells& wells() const noexcept { return wells_; }
    [[nodiscard]] bool is_minor() const noexcept { return minor_; }
    /// The fifth of home.
    [[nodiscard]] Pitch dominant() const noexcept { return circle_.home() + wells_.fifth(); }
    [[nodiscard]] bool is_dominant(Pitch root) const noexcept { return circle_.same(root, dominant()); }
    /// Those of the key, and after them the others that the wells offer.
    [[nodiscard]] std::span<const Pitch> candidates() const noexcept {
        return {tones_.begin(), tones_.end()};
    }
    [[nodiscard]] std::span<const Pitch> tones() const noexcept { return candidates().first(members_); }

    /// 1 for a tone of the key and 0 for another, as far as memory counts.
    [[nodiscard]] double familiar(Pitch tone) const noexcept;
    /// 0 at home, and a third more for each mutual well on the way from there, up to 1.
    [[nodiscard]] double remoteness(Pitch tone) const noexcept;

    /// Lets tones join `root` one by one, each where it suits the others best.
    [[nodiscard]] Chord settle(Pitch root, Wish wish) const noexcept;

private:
    [[nodiscard]] Chord settle(Pitch root, Wish wish, double lean) const noexcept;
    [[nodiscard]] std::optional<Pitch> member_at(Pitch tone) const noexcept;
    [[nodiscard]] double expectation(Pitch tone, const Chord& home, const TonalMemory& memory) const noexcept;
    [[nodiscard]] bool has_room_for(Pitch tone, double expected) const noexcept;

    PitchCircle circle_;
    FoldedWells wells_;
    bool minor_ = false;
    double memory_ = 1;
    Tones tones_;
    std::size_t members_ = 0;
};

}  // namespace conchordal::growth
