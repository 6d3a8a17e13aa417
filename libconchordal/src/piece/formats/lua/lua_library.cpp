#include "piece/formats/lua/lua_library.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "piece/formats/lua/lua_pattern.hpp"
#include "piece/formats/lua/lua_sandbox.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

constexpr std::array<const char*, 11> kWithheld{"io",     "os",        "require",       "package",
                                                "dofile", "loadfile",  "load",          "debug",
                                                "warn",   "coroutine", "collectgarbage"};
/// So that a script prints 10,000 lines at most.
constexpr double kStepsPerPrint = kMaxScriptSteps / 10'000;

int refuse_withheld(lua_State* lua) {
    if (lua_type(lua, 2) != LUA_TSTRING) return 0;
    const std::string_view name = check_text(lua, 2);
    if (std::find(kWithheld.begin(), kWithheld.end(), name) == kWithheld.end()) return 0;
    return luaL_error(lua,
                      "%s is not available: a script has no access to files, processes, the network or the "
                      "interpreter",
                      name.data());
}

/// Pushes the text of a value, with its age where Lua would give its address.
void push_text(lua_State* lua, int index) {
    const bool is_object = lua_istable(lua, index) || lua_isfunction(lua, index);
    const bool describes_itself = is_object && luaL_getmetafield(lua, index, "__tostring") != LUA_TNIL;
    if (describes_itself) lua_pop(lua, 1);
    if (is_object && !describes_itself) {
        lua_pushfstring(lua, "%s: %I", luaL_typename(lua, index),
                        static_cast<lua_Integer>(LuaSandbox::of(lua).serial(index)));
    } else {
        luaL_tolstring(lua, index, nullptr);
    }
}

int to_text(lua_State* lua) {
    luaL_checkany(lua, 1);
    push_text(lua, 1);
    return 1;
}

int print_line(lua_State* lua) {
    constexpr std::size_t kLongest = 2000;
    LuaSandbox& sandbox = LuaSandbox::of(lua);
    sandbox.charge(kStepsPerPrint);
    std::string line;
    for (int i = 1; i <= lua_gettop(lua) && line.size() < kLongest; ++i) {
        push_text(lua, i);
        line.append(i > 1 ? " " : "").append(check_text(lua, -1).substr(0, kLongest));
        lua_pop(lua, 1);
    }
    log_line(Severity::notice, sandbox.caller().prefix() + line);
    return 0;
}

int protected_call(lua_State* lua) {
    luaL_checkany(lua, 1);
    const int status = lua_pcall(lua, lua_gettop(lua) - 1, LUA_MULTRET, 0);
    luaL_checkstack(lua, 3, nullptr);
    LuaSandbox::of(lua).enforce(status);
    lua_pushboolean(lua, status == LUA_OK ? 1 : 0);
    lua_insert(lua, 1);
    return lua_gettop(lua);
}

/// The handler runs after the stack has unwound: at the place of the error, Lua may have its hooks off.
int handled_call(lua_State* lua) {
    luaL_checktype(lua, 2, LUA_TFUNCTION);
    lua_pushvalue(lua, 1);
    lua_copy(lua, 2, 1);
    lua_replace(lua, 2);
    const int status = lua_pcall(lua, lua_gettop(lua) - 2, LUA_MULTRET, 0);
    luaL_checkstack(lua, 3, nullptr);
    LuaSandbox::of(lua).enforce(status);
    if (status != LUA_OK) {
        lua_pushvalue(lua, 1);
        lua_insert(lua, 2);
        LuaSandbox::of(lua).enforce(lua_pcall(lua, 1, 1, 0));
    }
    lua_pushboolean(lua, status == LUA_OK ? 1 : 0);
    lua_replace(lua, 1);
    return lua_gettop(lua);
}

// Each of these looks at the arguments of a standard function, and returns the steps it will take.

double number_at(lua_State* lua, int index, double otherwise) {
    return lua_isnoneornil(lua, index) ? otherwise : static_cast<double>(luaL_checkinteger(lua, index));
}

/// Finalisers run with the hooks off, and weak tables would let the collector shape the piece.
double vet_metatable(lua_State* lua) {
    if (!lua_istable(lua, 2)) return 0;
    for (const char* field : {"__gc", "__mode"}) {
        lua_pushstring(lua, field);
        if (lua_rawget(lua, 2) != LUA_TNIL) luaL_error(lua, "%s is not available in a script", field);
        lua_pop(lua, 1);
    }
    return 0;
}

double vet_format(lua_State* lua) {
    const std::string_view format = check_text(lua, 1);
    for (std::size_t i = format.find('%'); i < format.size(); i = format.find('%', i + 1)) {
        i = format.find_first_not_of("-+ #.0123456789", i + 1);
        if (i == std::string_view::npos) break;
        if (format[i] == 'p') luaL_error(lua, "%%p is not available: addresses differ between runs");
    }
    for (int i = 2; i <= lua_gettop(lua); ++i) {
        if (!lua_istable(lua, i) && !lua_isfunction(lua, i)) continue;
        push_text(lua, i);
        lua_replace(lua, i);
    }
    return 20.0 * lua_gettop(lua);
}

/// A `__len` could answer one length here and another to the function itself.
double plain_length(lua_State* lua) {
    luaL_checktype(lua, 1, LUA_TTABLE);
    if (luaL_getmetafield(lua, 1, "__len") != LUA_TNIL)
        luaL_argerror(lua, 1, "expected a table without __len");
    return static_cast<double>(lua_rawlen(lua, 1));
}

/// From `first` to `last`, whose difference doubles cannot hold near the ends of the integers.
double span(double first, double last) {
    return last - first + std::abs(first) * 1e-9;
}

double insert_cost(lua_State* lua) {
    return lua_gettop(lua) < 3 ? 0 : span(number_at(lua, 2, 1), plain_length(lua));
}

double remove_cost(lua_State* lua) {
    return lua_gettop(lua) < 2 ? 0 : span(number_at(lua, 2, 1), plain_length(lua));
}

double move_cost(lua_State* lua) {
    return span(number_at(lua, 2, 0), number_at(lua, 3, 0));
}

double concat_cost(lua_State* lua) {
    return span(number_at(lua, 3, 1), number_at(lua, 4, plain_length(lua)));
}

/// Only empty pieces repeat without running into the limit on memory.
double repeat_cost(lua_State* lua) {
    const bool has_separator = !lua_isnoneornil(lua, 3) && !check_text(lua, 3).empty();
    return check_text(lua, 1).empty() && !has_separator ? number_at(lua, 2, 0) : 0;
}

PatternCost search_cost(lua_State* lua, double start, bool may_anchor, bool finds_all) {
    PatternSearch search{.text = check_text(lua, 1), .pattern = check_text(lua, 2), .finds_all = finds_all};
    const auto size = static_cast<double>(search.text.size());
    search.start = static_cast<std::size_t>(std::clamp(start < 0 ? size + start : start - 1, 0.0, size + 1));
    search.anchored = may_anchor && search.pattern.starts_with('^');
    search.pattern.remove_prefix(search.anchored ? 1 : 0);
    return pattern_cost(search, LuaSandbox::of(lua).steps_left());
}

double match_cost(lua_State* lua) {
    return search_cost(lua, number_at(lua, 3, 1), true, false).steps;
}

double find_cost(lua_State* lua) {
    constexpr double kBytesComparedPerStep = 256;
    const std::string_view pattern = check_text(lua, 2);
    if (lua_toboolean(lua, 4) == 0 && pattern.find_first_of("^$*+?.([%-") != std::string_view::npos) {
        return match_cost(lua);
    }
    return static_cast<double>(check_text(lua, 1).size() * pattern.size()) / kBytesComparedPerStep;
}

double gmatch_cost(lua_State* lua) {
    return search_cost(lua, number_at(lua, 3, 1), false, true).steps;
}

double gsub_cost(lua_State* lua) {
    const PatternCost cost = search_cost(lua, 1, true, true);
    return cost.steps +
           cost.matches * (lua_type(lua, 3) == LUA_TSTRING ? static_cast<double>(lua_rawlen(lua, 3)) : 1);
}

struct Meter {
    const char* library;
    const char* function;
    double (*cost)(lua_State*);
};

constexpr std::array<Meter, 11> kMeters{{{"_G", "setmetatable", vet_metatable},
                                         {"string", "format", vet_format},
                                         {"string", "rep", repeat_cost},
                                         {"string", "find", find_cost},
                                         {"string", "match", match_cost},
                                         {"string", "gmatch", gmatch_cost},
                                         {"string", "gsub", gsub_cost},
                                         {"table", "insert", insert_cost},
                                         {"table", "remove", remove_cost},
                                         {"table", "move", move_cost},
                                         {"table", "concat", concat_cost}}};

/// The upvalues are the standard function and the index of its meter.
int metered_call(lua_State* lua) {
    const Meter& meter = kMeters[static_cast<std::size_t>(lua_tointeger(lua, lua_upvalueindex(2)))];
    LuaSandbox::of(lua).charge(meter.cost(lua));
    return lua_tocfunction(lua, lua_upvalueindex(1))(lua);
}

void remove_field(lua_State* lua, const char* library, const char* field) {
    lua_getglobal(lua, library);
    lua_pushnil(lua);
    lua_setfield(lua, -2, field);
    lua_pop(lua, 1);
}

}  // namespace

void open_safe_library(lua_State* lua) {
    constexpr std::array<luaL_Reg, 5> kLibraries{{{"_G", luaopen_base},
                                                  {"string", luaopen_string},
                                                  {"table", luaopen_table},
                                                  {"math", luaopen_math},
                                                  {"utf8", luaopen_utf8}}};
    for (const luaL_Reg& library : kLibraries) {
        luaL_requiref(lua, library.name, library.func, 1);
        lua_pop(lua, 1);
    }
    for (const char* name : kWithheld) remove_field(lua, "_G", name);
    remove_field(lua, "string", "dump");
    remove_field(lua, "math", "random");
    remove_field(lua, "math", "randomseed");

    for (std::size_t i = 0; i < kMeters.size(); ++i) {
        lua_getglobal(lua, kMeters[i].library);
        lua_getfield(lua, -1, kMeters[i].function);
        lua_pushinteger(lua, static_cast<lua_Integer>(i));
        lua_pushcclosure(lua, metered_call, 2);
        lua_setfield(lua, -2, kMeters[i].function);
        lua_pop(lua, 1);
    }
    lua_register(lua, "tostring", to_text);
    lua_register(lua, "print", print_line);
    lua_register(lua, "pcall", protected_call);
    lua_register(lua, "xpcall", handled_call);
    fix_table_order(lua);

    lua_pushglobaltable(lua);
    lua_newtable(lua);
    lua_pushcfunction(lua, refuse_withheld);
    lua_setfield(lua, -2, "__index");
    lua_setmetatable(lua, -2);
    lua_pop(lua, 1);
}

}  // namespace conchordal
