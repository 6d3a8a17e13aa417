#pragma once

#include <string>

#include "piece/scenario.hpp"

namespace conchordal {

/// Reads or grows the banks of a scenario's modal bodies and resonator effects. It warns of the
/// resonances that an effect must drop at this `rate`.
void load_banks(Scenario& scenario, Hz rate);

/// Finds and measures the programs of a scenario's sampled bodies. Those that name no font use
/// `soundfont`, or the system's if that is empty.
void load_fonts(Scenario& scenario, const std::string& soundfont);

}  // namespace conchordal
