#include "piece/formats/lua/conductor.hpp"

#include <array>
#include <cmath>

#include "core/error.hpp"
#include "core/random.hpp"
#include "life/spawn.hpp"
#include "piece/formats/lua/lua_library.hpp"
#include "piece/formats/lua/lua_sandbox.hpp"
#include "piece/formats/lua/lua_value.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

/// Apart from the streams of the voices, which count from 0.
constexpr std::uint64_t kScriptStream = ~std::uint64_t{0};
/// Times are kept to a nanosecond, so that 0.1 + 0.2 is 0.3.
constexpr int kTimeDecimals = 9;

Value keys_of(lua_State* lua, const std::string& name) {
    if (!lua_istable(lua, 1) || lua_gettop(lua) > 1) {
        fail("{0} takes one table, as in {0}{{ key = value }}", name);
    }
    Value keys = value_from_lua(lua, 1, name);
    if (keys.is(Value::Type::array)) fail("{0} takes keys with names, as in {0}{{ key = value }}", name);
    if (keys.is(Value::Type::null)) {
        keys = Value::table();
        keys.origin = LuaSandbox::of(lua).caller();
    }
    return keys;
}

/// A table, or else the values of `order` one by one.
Value arguments_of(lua_State* lua, const std::string& name, std::initializer_list<std::string_view> order) {
    if (lua_istable(lua, 1)) return keys_of(lua, name);
    if (static_cast<std::size_t>(lua_gettop(lua)) > order.size()) fail("{}: too many arguments", name);
    Value keys = Value::table();
    keys.origin = LuaSandbox::of(lua).caller();
    for (int i = 1; i <= lua_gettop(lua); ++i) {
        const std::string_view key = order.begin()[i - 1];
        if (i == 1 || !lua_isnil(lua, i))
            keys.set(key, value_from_lua(lua, i, fmt::format("{}.{}", name, key)));
    }
    return keys;
}

Seconds time_of(const Value& value, std::string_view name) {
    const std::optional<double> seconds = number_of(value, "s");
    if (!seconds || *seconds < 0 || *seconds > kMaxDuration.value) {
        fail("{} = {}: expected 0 to {} s", name, quote(value), kMaxDuration.value);
    }
    return Seconds{*seconds};
}

/// The functions that a script calls, and the scenario that they build. Each returns the number of
/// its results, or throws an Error.
class Conductor {
public:
    explicit Conductor(ScriptSeed seed) : seed_(seed) { restart_chance(); }

    int scenario(lua_State* lua) {
        Value keys = keys_of(lua, "scenario");
        if (const Value* seed = keys.find("seed")) adopt_seed(*seed);
        for (const std::string_view list : {"spawn", "set", "release", "scene", "effect"}) {
            Value* entries = keys.find(list);
            if (entries == nullptr) continue;
            if (!entries->is(Value::Type::array) && !entries->is(Value::Type::null)) {
                fail("scenario.{} = {}: expected a list of tables", list, quote(*entries));
            }
            for (Value& entry : entries->items()) append(list, std::move(entry));
            keys.erase(list);
        }
        tree_.merge(keys);
        return 0;
    }

    int spawn(lua_State* lua) { return schedule(lua, "spawn", keys_of(lua, "spawn")); }
    int release(lua_State* lua) {
        return schedule(lua, "release", arguments_of(lua, "release", {"tag", "over"}));
    }
    int scene(lua_State* lua) { return schedule(lua, "scene", arguments_of(lua, "scene", {"name"})); }

    int set(lua_State* lua) {
        Value keys = keys_of(lua, "set");
        for (const std::string_view key : {"duration", "seed"}) {
            if (keys.find(key) != nullptr)
                fail("{0} cannot change during a piece: write scenario{{ {0} = ... }}", key);
        }
        return schedule(lua, "set", std::move(keys));
    }

    int set_harmonicity(lua_State* lua) {
        const Value keys = keys_of(lua, "set_harmonicity");
        Value change = Value::table();
        Value physics = Value::table();
        change.origin = physics.origin = keys.origin;
        for (const auto& [key, value] : keys.entries()) {
            (key == "at" || key == "over" ? change : physics)
                .set(key == "mirror" ? "mirror_weight" : key, value);
        }
        change.set("landscape", std::move(physics));
        return schedule(lua, "set", std::move(change));
    }

    int effect(lua_State* lua) {
        append("effect", keys_of(lua, "effect"));
        return 0;
    }

    int wait(lua_State* lua) {
        if (lua_gettop(lua) != 1 || lua_isnil(lua, 1)) fail("wait takes the seconds to wait, as in wait(2)");
        const Seconds span = time_of(value_from_lua(lua, 1, "wait"), "wait");
        if (now_ + span > kMaxDuration) {
            fail("the piece passed its limit of {} s: does a loop never end?", kMaxDuration.value);
        }
        now_ += span;
        ends_in_wait_ = ends_in_wait_ || span > Seconds{0};
        return 0;
    }

    int now(lua_State* lua) {
        lua_pushnumber(lua, rounded(now_.value, kTimeDecimals));
        return 1;
    }

    int hz(lua_State* lua) {
        lua_settop(lua, 1);
        const Value note = value_from_lua(lua, 1, "hz: the note");
        const std::optional<double> pitch = number_of(note, "Hz");
        if (!pitch) fail("hz({}): expected a note such as \"C#3\"", quote(note));
        lua_pushnumber(lua, *pitch);
        return 1;
    }

    int random(lua_State* lua) {
        const int count = lua_gettop(lua);
        if (count > 2) fail("math.random: too many arguments");
        has_drawn_ = true;
        if (count == 0) {
            lua_pushnumber(lua, chance_.uniform());
            return 1;
        }
        const lua_Integer low = count == 2 ? luaL_checkinteger(lua, 1) : 1;
        const lua_Integer high = luaL_checkinteger(lua, count);
        if (high < low && (count == 2 || high != 0))
            fail("math.random: the interval {} to {} is empty", low, high);
        // 0 stands for all 2^64 integers.
        const std::uint64_t width = static_cast<std::uint64_t>(high) - static_cast<std::uint64_t>(low) + 1;
        std::uint64_t bits = chance_.bits();
        while (width != 0 && bits < (0 - width) % width) bits = chance_.bits();
        const std::uint64_t drawn = static_cast<std::uint64_t>(low) + (width != 0 ? bits % width : bits);
        lua_pushinteger(lua, static_cast<lua_Integer>(drawn));
        return 1;
    }

    int randomseed(lua_State* lua) {
        restart_chance();
        if (lua_gettop(lua) == 0) return 0;
        const double seed = std::fmod(luaL_checknumber(lua, 1), 0x1p62);
        if (std::isnan(seed)) fail("math.randomseed: expected a finite number");
        chance_ = Random(static_cast<std::uint64_t>(static_cast<std::int64_t>(seed)), kScriptStream);
        return 0;
    }

    Value finish(const std::string& name) && {
        tree_.origin.source = std::make_shared<const std::string>(name);
        if (ends_in_wait_ && tree_.find("duration") == nullptr) {
            tree_.set("duration", rounded(now_.value, kTimeDecimals));
        }
        return std::move(tree_);
    }

private:
    void restart_chance() { chance_ = Random(static_cast<std::uint64_t>(seed_.value), kScriptStream); }

    /// A seed that is out of range is reported later, with all other settings.
    void adopt_seed(const Value& seed) {
        if (has_drawn_) fail("scenario.seed must be set before the first math.random");
        if (seed_.is_final) return;
        seed_.value = seed_of(seed).value_or(seed_.value);
        restart_chance();
    }

    void append(std::string_view list, Value entry) {
        if (tree_.find(list) == nullptr) tree_.set(list, Value::array()).find(list)->origin = entry.origin;
        tree_.find(list)->push(std::move(entry));
    }

    int schedule(lua_State* lua, std::string_view list, Value entry) {
        LuaSandbox::of(lua).keep(3 * sizeof(Value::Entry));
        const Value* later = entry.find("at");
        const Seconds delay = later != nullptr ? time_of(*later, fmt::format("{}.at", list)) : Seconds{0};
        Value at(rounded((now_ + delay).value, kTimeDecimals));
        at.origin = entry.origin;
        entry.set("at", std::move(at));
        append(list, std::move(entry));
        ends_in_wait_ = false;
        return 0;
    }

    Value tree_ = Value::table();
    Seconds now_{0};
    bool ends_in_wait_ = false;
    ScriptSeed seed_;
    Random chance_;
    bool has_drawn_ = false;
};

struct Command {
    const char* library;
    const char* name;
    int (Conductor::*action)(lua_State*);
};

constexpr std::array<Command, 12> kCommands{{{"_G", "scenario", &Conductor::scenario},
                                             {"_G", "spawn", &Conductor::spawn},
                                             {"_G", "set", &Conductor::set},
                                             {"_G", "set_harmonicity", &Conductor::set_harmonicity},
                                             {"_G", "release", &Conductor::release},
                                             {"_G", "scene", &Conductor::scene},
                                             {"_G", "effect", &Conductor::effect},
                                             {"_G", "wait", &Conductor::wait},
                                             {"_G", "now", &Conductor::now},
                                             {"_G", "hz", &Conductor::hz},
                                             {"math", "random", &Conductor::random},
                                             {"math", "randomseed", &Conductor::randomseed}}};

/// The upvalues are the conductor and the index of the command.
int obey(lua_State* lua) {
    Conductor& conductor = *static_cast<Conductor*>(lua_touserdata(lua, lua_upvalueindex(1)));
    const Command& command = kCommands[static_cast<std::size_t>(lua_tointeger(lua, lua_upvalueindex(2)))];
    try {
        return (conductor.*command.action)(lua);
    } catch (const Error& error) {
        lua_settop(lua, 0);
        lua_pushstring(lua, error.what());
    }
    return luaL_error(lua, "%s", lua_tostring(lua, -1));
}

}  // namespace

std::optional<std::int64_t> seed_of(const Value& value) {
    const std::optional<double> number = number_of(value);
    if (!number || *number < 0 || *number >= 0x1p53) return std::nullopt;
    return static_cast<std::int64_t>(*number);
}

Value conduct(std::string_view script, const std::string& name, ScriptSeed seed) {
    Conductor conductor(seed);
    LuaSandbox(name).run(script, [&conductor](lua_State* lua) {
        open_safe_library(lua);
        for (std::size_t i = 0; i < kCommands.size(); ++i) {
            lua_getglobal(lua, kCommands[i].library);
            lua_pushlightuserdata(lua, &conductor);
            lua_pushinteger(lua, static_cast<lua_Integer>(i));
            lua_pushcclosure(lua, obey, 2);
            lua_setfield(lua, -2, kCommands[i].name);
            lua_pop(lua, 1);
        }
    });
    return std::move(conductor).finish(name);
}

}  // namespace conchordal
