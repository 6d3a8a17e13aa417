// A fixed order for the keys of tables, and a stable sort.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <vector>

#include "piece/formats/lua/lua_library.hpp"
#include "piece/formats/lua/lua_sandbox.hpp"

namespace conchordal {
namespace {

/// Numbers from the lowest, strings by their bytes, false, true, then tables and functions by age.
using Rank = std::tuple<int, lua_Number, lua_Integer, std::string_view>;
constexpr Rank kBeforeAll{-1, 0, 0, {}};
constexpr Rank kAfterAll{4, 0, 0, {}};

Rank rank_of(lua_State* lua, int index) {
    switch (lua_type(lua, index)) {
        case LUA_TNUMBER: return {0, lua_tonumber(lua, index), lua_tointeger(lua, index), {}};
        case LUA_TSTRING: return {1, 0, 0, check_text(lua, index)};
        case LUA_TBOOLEAN: return {2, 0, lua_toboolean(lua, index), {}};
        default: break;
    }
    const auto serial = static_cast<lua_Integer>(LuaSandbox::of(lua).serial(index));
    if (serial == 0) luaL_error(lua, "a table with a built-in function as a key has no fixed order");
    return {3, 0, serial, {}};
}

/// The places 1 to `count`, in the order of `before`. A merge sort stays in bounds even if `before`
/// contradicts itself.
template <class Before>
std::vector<int> sorted_places(lua_State* lua, lua_Integer count, const Before& before) {
    const auto size = static_cast<double>(count);
    LuaSandbox::of(lua).charge(2 * size * std::log2(size + 1));
    std::vector<int> places(static_cast<std::size_t>(count));
    std::vector<int> merged(places.size());
    std::iota(places.begin(), places.end(), 1);
    for (lua_Integer run = 1; run < count; run *= 2) {
        for (lua_Integer start = 0; start < count; start += 2 * run) {
            const auto middle = places.begin() + std::min(start + run, count);
            const auto end = places.begin() + std::min(start + 2 * run, count);
            std::merge(places.begin() + start, middle, middle, end, merged.begin() + start, before);
        }
        places.swap(merged);
    }
    return places;
}

/// Copies the items of the array on top of the stack into the table at `target`.
void arrange(lua_State* lua, const std::vector<int>& places, int target) {
    lua_Integer next = 0;
    for (const int place : places) {
        lua_rawgeti(lua, -1, place);
        lua_seti(lua, target, ++next);
    }
}

int next_in_order(lua_State* lua) {
    luaL_checktype(lua, 1, LUA_TTABLE);
    lua_settop(lua, 2);
    const Rank after = lua_isnil(lua, 2) ? kBeforeAll : rank_of(lua, 2);
    Rank best = kAfterAll;
    lua_pushnil(lua);  // 3: the best key
    lua_pushnil(lua);
    while (lua_next(lua, 1) != 0) {
        lua_pop(lua, 1);
        LuaSandbox::of(lua).charge(2);
        const Rank rank = rank_of(lua, 4);
        if (rank <= after || rank >= best) continue;
        best = rank;
        lua_copy(lua, 4, 3);
    }
    if (best == kAfterAll) return 1;
    lua_pushvalue(lua, 3);
    lua_rawget(lua, 1);
    return 2;
}

/// The upvalues are the table, its keys and how many of those have been visited.
int visit_next_key(lua_State* lua) {
    lua_Integer visited = lua_tointeger(lua, lua_upvalueindex(3));
    while (lua_rawgeti(lua, lua_upvalueindex(2), ++visited) != LUA_TNIL) {
        lua_pushvalue(lua, -1);
        if (lua_rawget(lua, lua_upvalueindex(1)) != LUA_TNIL) {
            lua_pushinteger(lua, visited);
            lua_replace(lua, lua_upvalueindex(3));
            return 2;
        }
        lua_pop(lua, 2);
    }
    return 1;
}

int pairs_in_order(lua_State* lua) {
    luaL_checktype(lua, 1, LUA_TTABLE);
    lua_settop(lua, 1);
    if (luaL_getmetafield(lua, 1, "__pairs") != LUA_TNIL) {
        lua_pushvalue(lua, 1);
        lua_call(lua, 1, 3);
        return 3;
    }
    lua_pushvalue(lua, 1);
    push_ordered_keys(lua, 1);
    lua_pushinteger(lua, 0);
    lua_pushcclosure(lua, visit_next_key, 3);
    lua_pushvalue(lua, 1);
    lua_pushnil(lua);
    return 3;
}

int stable_sort(lua_State* lua) {
    luaL_checktype(lua, 1, LUA_TTABLE);
    const bool has_rule = !lua_isnoneornil(lua, 2);
    if (has_rule) luaL_checktype(lua, 2, LUA_TFUNCTION);
    lua_settop(lua, 2);
    const lua_Integer count = std::max<lua_Integer>(luaL_len(lua, 1), 0);
    LuaSandbox::of(lua).charge(static_cast<double>(count));
    lua_createtable(lua, static_cast<int>(count), 0);  // 3: the items as they were
    for (lua_Integer place = 1; place <= count; ++place) {
        lua_geti(lua, 1, place);
        lua_rawseti(lua, 3, place);
    }
    const auto before = [lua, has_rule](int a, int b) {
        lua_pushvalue(lua, 2);
        lua_rawgeti(lua, 3, a);
        lua_rawgeti(lua, 3, b);
        if (has_rule) lua_call(lua, 2, 1);
        const int answer = has_rule ? lua_toboolean(lua, -1) : lua_compare(lua, -2, -1, LUA_OPLT);
        lua_settop(lua, 3);
        LuaSandbox::of(lua).charge(1);
        return answer != 0;
    };
    arrange(lua, sorted_places(lua, count, before), 1);
    return 0;
}

}  // namespace

lua_Integer push_ordered_keys(lua_State* lua, int index) {
    index = lua_absindex(lua, index);
    luaL_checkstack(lua, 6, nullptr);
    lua_newtable(lua);
    const int ordered = lua_gettop(lua);
    lua_newtable(lua);
    std::vector<Rank> ranks;
    lua_pushnil(lua);
    while (lua_next(lua, index) != 0) {
        LuaSandbox::of(lua).charge(16);
        lua_copy(lua, -2, -1);
        ranks.push_back(rank_of(lua, -1));
        lua_rawseti(lua, ordered + 1, static_cast<lua_Integer>(ranks.size()));
    }
    const auto count = static_cast<lua_Integer>(ranks.size());
    const auto before = [&ranks](int a, int b) {
        return ranks[static_cast<std::size_t>(a - 1)] < ranks[static_cast<std::size_t>(b - 1)];
    };
    arrange(lua, sorted_places(lua, count, before), ordered);
    lua_pop(lua, 1);
    return count;
}

void fix_table_order(lua_State* lua) {
    lua_register(lua, "next", next_in_order);
    lua_register(lua, "pairs", pairs_in_order);
    lua_getglobal(lua, "table");
    lua_pushcfunction(lua, stable_sort);
    lua_setfield(lua, -2, "sort");
    lua_pop(lua, 1);
}

}  // namespace conchordal
