#pragma once

#include <cstddef>
#include <string_view>

#include "piece/formats/lua/lua_api.hpp"

namespace conchordal {

/// Gives a LuaSandbox the parts of the standard library that cannot reach outside it. Functions that
/// could run unwatched for long are metered, and those whose results would differ between runs are
/// replaced. `math.random` is left out, for the owner of the seed to add.
void open_safe_library(lua_State* lua);

/// Replaces `pairs`, `next` and `table.sort`, whose order Lua draws by chance.
void fix_table_order(lua_State* lua);

/// Pushes an array of the keys of the table at `index` in that fixed order, and returns their count.
lua_Integer push_ordered_keys(lua_State* lua, int index);

/// The string at `index`. A number is turned into one, and anything else is a Lua error.
inline std::string_view check_text(lua_State* lua, int index) {
    std::size_t size = 0;
    const char* text = luaL_checklstring(lua, index, &size);
    return {text, size};
}

}  // namespace conchordal
