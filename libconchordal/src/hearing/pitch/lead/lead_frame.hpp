#pragma once

#include <optional>

#include "core/units.hpp"
#include "music/pitch.hpp"

namespace conchordal {

inline constexpr Seconds kLeadHop{0.02};

/// One moment of the lead line: the tune that is sung or played over a backing, or alone.
struct LeadFrame {
    Seconds time;
    std::optional<Pitch> pitch;  ///< As measured. Nothing in a rest.
};

}  // namespace conchordal
