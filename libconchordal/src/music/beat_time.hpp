#pragma once

#include <compare>
#include <cstdint>

namespace conchordal {

/// A place or a length in counted beats. It is exact for halves down to 1/64, for thirds, ninths,
/// fifths and sevenths, and for their products.
struct BeatTime {
    static constexpr std::int64_t kTicksPerBeat = 20160;

    std::int64_t ticks = 0;

    /// `count / per` beats.
    static constexpr BeatTime of(std::int64_t count, std::int64_t per = 1) noexcept {
        return {count * kTicksPerBeat / per};
    }

    [[nodiscard]] constexpr double beats() const noexcept {
        return static_cast<double>(ticks) / kTicksPerBeat;
    }
    /// These two are for times from 0 on.
    [[nodiscard]] constexpr int whole_beats() const noexcept {
        return static_cast<int>(ticks / kTicksPerBeat);
    }
    [[nodiscard]] constexpr BeatTime within_beat() const noexcept { return {ticks % kTicksPerBeat}; }
    [[nodiscard]] constexpr bool is_on_beat() const noexcept { return ticks % kTicksPerBeat == 0; }

    friend constexpr auto operator<=>(BeatTime, BeatTime) = default;
    friend constexpr BeatTime operator+(BeatTime a, BeatTime b) { return {a.ticks + b.ticks}; }
    friend constexpr BeatTime operator-(BeatTime a, BeatTime b) { return {a.ticks - b.ticks}; }
    friend constexpr BeatTime operator*(BeatTime a, std::int64_t k) { return {a.ticks * k}; }
    friend constexpr BeatTime operator/(BeatTime a, std::int64_t k) { return {a.ticks / k}; }
    constexpr BeatTime& operator+=(BeatTime b) { return *this = *this + b; }
    constexpr BeatTime& operator-=(BeatTime b) { return *this = *this - b; }
};

inline constexpr BeatTime kOneBeat = BeatTime::of(1);

}  // namespace conchordal
