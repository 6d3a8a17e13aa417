#pragma once

#include <span>
#include <vector>

#include "resonance/fit/modes.hpp"

// Of its phase a resonance keeps only the sign of its gain.

namespace conchordal {

/// Sorts the bank by frequency, and cuts it into runs that are each heard as one partial.
std::vector<std::span<Resonance>> partials_in(std::span<Resonance> bank);

/// The gains are positive, but where a mode starts against a stronger one close by: such a pair swells
/// before it fades.
std::vector<Resonance> without_phases(std::vector<FittedMode> modes, Seconds length);

struct BandWeight {
    Hz hz;
    double weight = 0;
};

/// Sines that all set out upward add a thump below the note and a click above it. This turns over whole
/// partials, so that the weighted power of the onset is least.
std::vector<Resonance> with_quiet_onset(std::vector<Resonance> bank, std::span<const BandWeight> weights);

}  // namespace conchordal
