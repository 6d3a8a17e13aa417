#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "settings/value.hpp"

namespace conchordal {

/// Where a script's `math.random` starts.
struct ScriptSeed {
    std::int64_t value = 1;
    bool is_final = false;  ///< Given on the command line, so the script's own seed does not count.
};

/// The seed that a value stands for, if it is one.
std::optional<std::int64_t> seed_of(const Value& value);

/// Runs a Lua script in a sandbox and returns the scenario that it describes, as the tree that TOML
/// would give, not yet checked. `name` is its file. Errors and values carry their line.
Value conduct(std::string_view script, const std::string& name, ScriptSeed seed = {});

}  // namespace conchordal
