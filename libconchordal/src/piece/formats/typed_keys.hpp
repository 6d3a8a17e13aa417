#pragma once

#include <string_view>
#include <vector>

#include "settings/value.hpp"

namespace conchordal {

/// Gives the body, the brain and the life of a `[[spawn]]` the type that their keys imply, where
/// they state none. The brain of a group with a `role` is left alone, since the role plays it.
/// `usual_body` is the type of the group's instrument: the keys that it reads imply no other.
void imply_types(Value& spawn, std::string_view usual_body = "");
void imply_body_type(Value& body);

bool has_role(const Value& spawn);
/// Whether a group whose types have been implied has a role, or a brain that is no drone.
bool plays_notes(const Value& spawn);

/// Warns once of each key of a body, a brain or a life that has no effect on its type, unless it
/// has its default value. A key of a `[[set]]` needs one group of its tag that reads it.
void warn_of_ignored_keys(const std::vector<Value>& spawns, const std::vector<Value>& changes);

}  // namespace conchordal
