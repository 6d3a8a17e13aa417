#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "life/spawn.hpp"
#include "life/tap.hpp"
#include "settings/ramps.hpp"

namespace conchordal {

/// A `[[spawn]]` as it stands now: the timeline changes it, and its voices read it.
struct Group {
    /// Where voices are born if their group has neither a pitch nor a range.
    static constexpr std::array<Hz, 2> kUsualBirthplace{Hz{110}, Hz{880}};

    Spawn settings;
    BrainRules brain_rules;
    std::uint32_t tag = 0;    ///< An index into Scenario::tags().
    std::uint32_t first = 0;  ///< Of its voices in the population.
    /// Where its voices may go, in bins of the landscape. This replaces `settings.range`.
    std::array<double, 2> range{};
    bool has_range = false;
    bool released = false;
    bool leads = false;               ///< See `Buses::leaders`.
    std::uint32_t body_revision = 0;  ///< Counts the changes of `settings.body`.
    std::span<Tap> taps;              ///< One per voice, if the mixer takes them one by one.
    Ramps ramps;
    Ramps body_ramps;
    Ramps brain_ramps;
};

}  // namespace conchordal
