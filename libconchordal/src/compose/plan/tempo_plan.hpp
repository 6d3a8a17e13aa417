#pragma once

#include <span>

#include "compose/settings.hpp"
#include "score/section.hpp"

namespace conchordal {

inline Seconds bar_time(double bpm, Metre metre) noexcept {
    return Seconds{60 * metre.beats() / bpm};
}

/// Bends the tempo so that downbeats fall on the hits, and sections end when they are told to.
class TempoPlan {
public:
    /// A downbeat this near to a second is on it.
    static constexpr Seconds kOnTime{0.005};

    /// A bar that is about to begin.
    struct Place {
        std::size_t section = 0;  ///< Among the written ones; past them for one that is grown.
        int index = 0;            ///< Within it.
        Seconds time;
        Seconds bar;       ///< Its length at its own tempo.
        double bpm = 100;  ///< These two hold where a section is silent.
        Metre metre;
    };

    struct Aim {
        Seconds at;
        int bars = 1;  ///< Until then.
        double stretch = 1;
    };

    /// Both outlive it, and `hits` are in order of time.
    TempoPlan(std::span<const Section> sections, std::span<const Hit> hits) noexcept
        : sections_(sections), hits_(hits) {}

    /// Nothing if the tempo is free.
    [[nodiscard]] std::optional<Aim> aim(const Place& place) const noexcept;
    [[nodiscard]] bool is_hit(Seconds time) const noexcept;

private:
    [[nodiscard]] std::optional<Aim> nearest_downbeat(const Place& place, Seconds at) const noexcept;

    std::span<const Section> sections_;
    std::span<const Hit> hits_;
};

}  // namespace conchordal
