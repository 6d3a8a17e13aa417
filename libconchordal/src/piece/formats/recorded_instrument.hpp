#pragma once

#include <span>

#include "dsp/resonance.hpp"
#include "settings/value.hpp"

namespace conchordal {

/// The tree of an instrument file whose struck body sounds this bank at `root` and an accent of 1,
/// and transposes it to other pitches. At most kMaxPartials of `bank`, which ascends, are taken.
Value instrument_of_bank(std::span<const Resonance> bank, Hz root);

}  // namespace conchordal
