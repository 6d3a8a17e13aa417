#pragma once

#include "piece/scenario.hpp"

namespace conchordal {

/// Reads or grows the banks of a scenario's modal bodies and resonator effects. It warns of the
/// resonances that an effect must drop at this `rate`.
void load_banks(Scenario& scenario, Hz rate);

}  // namespace conchordal
