#pragma once

#include "piece/scenario.hpp"

namespace conchordal {

/// Reads the Scala files that the scenario and its `[[set]]` entries name.
void load_scales(Scenario& scenario);

/// The same for one. It does nothing if the scale names no file.
void load_scale(ScaleFile& scale);

}  // namespace conchordal
