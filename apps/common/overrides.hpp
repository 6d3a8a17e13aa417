#pragma once

#include <string>
#include <vector>

#include "common/options.hpp"
#include "core/parameters.hpp"

namespace conchordal {

/// An option for each setting of `table` that has a flag, nested ones too. What they are given
/// goes unchecked into `values`, which must outlive them, in the shape that `table` reads.
std::vector<Option> flags_of(const ParameterTable& table, Option::Group group, Value& values);

/// The value of a `--set` assignment, "KEY=VALUE". A VALUE in brackets, braces or double quotes is TOML.
Value assigned_value(const std::string& assignment);

/// Applies "a.b=VALUE" to `tree`. After the name of a list comes a tag, which reaches every item
/// that has it, or an index from 0. A list that `tree` lacks starts from that of `defaults`.
void apply_assignment(Value& tree, const std::string& assignment, const Value& defaults);

}  // namespace conchordal
