#pragma once

#include "settings/parameters.hpp"
#include "settings/value.hpp"

namespace conchordal {

/// Reads a scenario's tree through `table`, which must hold a Scenario's parameters. Beyond what
/// the table checks, it expands each `instrument`, fills in the `type` that the keys of a body, a brain or a
/// life imply, warns of keys that a type ignores, and refuses a `[[set]]` or `[[release]]` whose tag no group
/// has.
void read_scenario(const ParameterTable& table, Value tree);

}  // namespace conchordal
