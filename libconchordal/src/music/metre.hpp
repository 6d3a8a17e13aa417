#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "music/beat_time.hpp"

namespace conchordal {

/// A time signature. Tempos and `BeatTime` count its beats: dotted quarters in 6/8, 9/8 and 12/8, and
/// otherwise the note of its lower number.
struct Metre {
    int count = 4;  ///< The upper number.
    int unit = 4;   ///< The lower number: a power of two.

    friend constexpr bool operator==(Metre, Metre) = default;

    [[nodiscard]] constexpr bool is_compound() const noexcept {
        return unit >= 8 && count > 3 && count % 3 == 0;
    }
    [[nodiscard]] constexpr int beats() const noexcept { return is_compound() ? count / 3 : count; }
    [[nodiscard]] constexpr BeatTime length() const noexcept { return BeatTime::of(beats()); }
    [[nodiscard]] constexpr double quarters_per_beat() const noexcept {
        return (is_compound() ? 12.0 : 4.0) / unit;
    }
    /// The second strong beat of the bar, counted from 0; or 0 if it has only one.
    [[nodiscard]] int middle() const noexcept;
    /// 1 on the downbeat, 0.8 on another strong beat, 0.6 on a weak one, 0.35 on the beat's halves or
    /// thirds, and else 0.1.
    [[nodiscard]] double weight(BeatTime place) const noexcept;

    /// Such as "6/8".
    [[nodiscard]] std::string name() const;
};

/// Reads "6/8", or "3" for 3/4. The upper number may be up to 64, and the lower 1, 2, 4, 8, 16 or 32.
std::optional<Metre> parse_metre(std::string_view text);

}  // namespace conchordal
