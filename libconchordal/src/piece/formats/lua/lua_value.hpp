#pragma once

#include <string>

#include "settings/value.hpp"

struct lua_State;

namespace conchordal {

/// A copy of the value at `index` of a LuaSandbox, counted against its memory. An empty table is
/// null, being as much a list as a table. Throws an Error, in which the value is called `name`, on
/// what TOML could not hold.
Value value_from_lua(lua_State* lua, int index, const std::string& name);

}  // namespace conchordal
