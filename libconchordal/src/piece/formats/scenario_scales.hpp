#pragma once

#include "piece/scenario.hpp"

namespace conchordal {

/// Reads the Scala files that the scenario and its `[[set]]` entries name.
void load_scales(Scenario& scenario);

}  // namespace conchordal
