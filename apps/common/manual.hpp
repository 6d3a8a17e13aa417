#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "common/options.hpp"
#include "common/tool.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

/// All that is known of a tool, for `--help` and the generated pages.
struct Manual {
    const Tool& tool;
    const std::vector<Option>& options;
    const ParameterTable& settings;
};

/// One setting as the pages list it.
struct SettingRow {
    std::string key;
    std::string initial;  ///< The default, as TOML; empty if there is none.
    std::string allowed;
    std::string help;
    std::string flag;

    [[nodiscard]] std::string assignment() const { return initial.empty() ? key : key + " = " + initial; }
    [[nodiscard]] std::string explanation() const {
        return allowed.empty() ? help : help + " (" + allowed + ")";
    }
};

/// The settings of one table: at the top level, or under a heading such as "[[spawn]]".
struct SettingSection {
    std::string heading;
    std::string help;
    std::vector<SettingRow> rows{};
};

std::vector<SettingSection> sections_of(const ParameterTable& settings);

/// Shows `visit` the members of a table, or those of a default item of a list.
void visit_members(const Parameter& parameter, const std::function<void(const ParameterTable&)>& visit);

/// A setting's help, then what it allows and its default in brackets. Without `ranges` it says only which
/// words are allowed, and not which numbers.
std::string help_of(const Parameter& parameter, bool ranges = true);
/// "cc-render [options] [SCENARIO]".
std::string usage_of(const Manual& manual);
/// "-o, --output FILE".
std::string signature_of(const Option& option);

/// The flags that all tools share, or else the tool's own, in the order of the pages.
std::vector<const Option*> listed_options(const Manual& manual, bool common);
std::string_view options_title(bool common);
std::string upper_case(std::string_view text);

/// The flags and presets; if `whole`, with their ranges and every setting.
std::string help_text(const Manual& manual, bool whole);

}  // namespace conchordal
