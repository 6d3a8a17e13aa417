#pragma once

#include "piece/formats/scenario_file.hpp"

namespace conchordal {

/// Checks the keys of space against each other, reads the SOFA file if the output needs one, and gives the
/// audio its layout.
void load_space(RenderSettings& settings);

}  // namespace conchordal
