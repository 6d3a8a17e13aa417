#pragma once

#include <memory>

#include "compose/style.hpp"
#include "settings/value.hpp"

namespace conchordal {

/// Lays the defaults of each role under the keys of its `[[spawn]]`, and those of a piece with roles
/// under the scenario's. Warns of keys that a role ignores.
void apply_roles(Value& scenario);

/// Reads the scenario's style, and lays what the seed draws from it under the keys that are not written.
/// Null if there are no roles.
std::shared_ptr<const Style> apply_style(Value& scenario);

}  // namespace conchordal
