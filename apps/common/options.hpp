#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace conchordal {

/// One flag or positional as plain data, from which parsing, help and completions all come.
struct Option {
    enum class Group { positional, tool, setting, common };

    Group group = Group::tool;
    std::string names;  ///< "-o,--output", or a positional's "FILE".
    std::string value;  ///< What its value is called; empty for a switch.
    std::string help;
    bool repeats = false;
    std::vector<std::string> choices{};
    /// Called once for each use, in the order of the command line. A switch gets empty text.
    std::function<void(const std::string&)> take{};
    std::string brief{};  ///< In place of `help` in the short `--help`, unless it is empty.
};

/// `names` split at its commas.
std::vector<std::string> names_of(const Option& option);

/// The key, as `--set` takes it, that a flag's name without its dashes stands for; or empty.
using KeyFinder = std::function<std::string(const std::string& name)>;

/// Hands each argument to its option. Throws on an unknown flag or a missing value.
void parse_arguments(const std::vector<Option>& options, const std::vector<std::string>& arguments,
                     const KeyFinder& find_key);

}  // namespace conchordal
