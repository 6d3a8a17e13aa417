#pragma once

#include "settings/value.hpp"

namespace conchordal {

/// Lays the defaults of each role under the keys of its `[[spawn]]`, and those of a piece with roles
/// under the scenario's. Warns of keys that a role ignores.
void apply_roles(Value& scenario);

}  // namespace conchordal
