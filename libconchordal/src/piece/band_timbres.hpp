#pragma once

#include <vector>

#include "piece/scenario.hpp"

namespace conchordal {

/// How the groups with roles sound to each other from some time on, and the intervals that suit them.
struct BandTimbres {
    Seconds from;
    std::vector<HeardTimbre> timbres;  ///< For each part; empty for drums, and for one that nobody hears.
    Intervals intervals;
};

/// Has each pitched instrument play a note to the ear: at the start, and after each `[[set]]` of its body.
/// The result is in order of time.
std::vector<BandTimbres> audition_band(const Scenario& scenario);

}  // namespace conchordal
