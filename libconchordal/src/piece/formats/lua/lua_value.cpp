#include "piece/formats/lua/lua_value.hpp"

#include <cmath>

#include "core/error.hpp"
#include "piece/formats/lua/lua_library.hpp"
#include "piece/formats/lua/lua_sandbox.hpp"
#include "settings/formats/descriptor.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

class Copier {
public:
    explicit Copier(lua_State* lua) : lua_(lua), sandbox_(LuaSandbox::of(lua)), origin_(sandbox_.caller()) {}

    /// Of the value on top of the stack, which it pops.
    Value take(const std::string& name, int depth) {
        sandbox_.keep(sizeof(Value::Entry));
        Value value = copy(name, depth);
        value.origin = origin_;
        lua_pop(lua_, 1);
        return value;
    }

private:
    std::string text() {
        const std::string_view bytes = check_text(lua_, -1);
        sandbox_.keep(bytes.size());
        return valid_utf8(bytes);
    }

    Value copy(const std::string& name, int depth) {
        switch (lua_type(lua_, -1)) {
            case LUA_TBOOLEAN: return lua_toboolean(lua_, -1) != 0;
            case LUA_TSTRING: return text();
            case LUA_TTABLE: return table(name, depth);
            case LUA_TNUMBER: break;
            default:
                fail("{} is {}: expected a number, text, true, false or a table", name,
                     lua_isnil(lua_, -1) ? "nil" : "a function");
        }
        const double number = lua_tonumber(lua_, -1);
        if (!std::isfinite(number)) {
            fail("{} is {}: expected a finite number", name,
                 std::isnan(number) ? "not a number" : "infinite");
        }
        return number;
    }

    Value table(const std::string& name, int depth) {
        constexpr std::size_t kLongestName = 60;
        if (depth >= kMaxNesting) {
            fail("{}: tables lie more than {} deep: does one contain itself?", name.substr(0, kLongestName),
                 kMaxNesting);
        }
        const int source = lua_gettop(lua_);
        const lua_Integer count = push_ordered_keys(lua_, source);
        Value value;
        for (lua_Integer place = 1; place <= count; ++place) {
            const bool is_named = lua_rawgeti(lua_, source + 1, place) == LUA_TSTRING;
            const bool is_listed = !is_named && lua_tointeger(lua_, -1) == place;
            if (is_named ? value.is(Value::Type::array) : !is_listed) {
                fail("{}: expected either keys with names or a list without gaps", name);
            }
            if (value.entries().size() >= kMaxKeys) fail("{}: expected at most {} keys", name, kMaxKeys);
            const std::string key = is_named ? text() : "";
            lua_rawget(lua_, source);
            if (is_named) {
                value.set(key, take(name + "." + key.substr(0, kLongestName), depth + 1));
            } else {
                value.push(take(name, depth + 1));
            }
        }
        lua_pop(lua_, 1);
        return value;
    }

    lua_State* lua_;
    LuaSandbox& sandbox_;
    Origin origin_;
};

}  // namespace

Value value_from_lua(lua_State* lua, int index, const std::string& name) {
    lua_pushvalue(lua, index);
    return Copier(lua).take(name, 0);
}

}  // namespace conchordal
