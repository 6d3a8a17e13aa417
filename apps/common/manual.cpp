#include "common/manual.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "common/presets.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

using Kind = Parameter::Kind;

constexpr std::size_t kPageWidth = 100;
constexpr std::size_t kHelpColumn = 30;
constexpr std::size_t kBriefColumn = 24;

/// Seven digits are plenty to read; `--dump-config` has them all.
std::string initial_of(const Parameter& parameter) {
    const Value value = parameter.load ? parameter.load() : Value{};
    if (parameter.kind == Kind::number && value.is(Value::Type::number)) {
        return number_text(significant(value.number(), 7));
    }
    if (value.is(Value::Type::null)) return "";
    const std::string line = to_toml(Value::table().set("x", Value::array({value, 0})));
    return line.substr(5, line.size() - 10);  // Inside an array even a table stays on one line.
}

void add_sections(const ParameterTable& table, const std::string& prefix,
                  std::vector<SettingSection>& sections) {
    const std::size_t own = sections.size() - 1;
    for (const Parameter& parameter : table.parameters()) {
        const std::string name = prefix + std::string(parameter.key);
        if (parameter.members) {
            const std::string heading = parameter.kind == Kind::list ? "[[" + name + "]]" : "[" + name + "]";
            sections.push_back({heading, std::string(parameter.help)});
            visit_members(parameter,
                          [&](const ParameterTable& inner) { add_sections(inner, name + ".", sections); });
        } else {
            sections[own].rows.push_back({std::string(parameter.key), initial_of(parameter),
                                          allowed(parameter), std::string(parameter.help),
                                          std::string(parameter.flag)});
        }
    }
}

/// `head`, then `text` filled between `column` and the edge of the page.
std::string hanging(std::string head, std::string_view text, std::size_t column) {
    std::string page;
    if (!head.empty() && head.size() + 2 > column && !text.empty()) page = std::exchange(head, "") + "\n";
    std::string line = std::move(head);
    while (!text.empty()) {
        const std::string_view word = text.substr(0, text.find(' '));
        text.remove_prefix(std::min(word.size() + 1, text.size()));
        if (line.size() > column && line.size() + 1 + word.size() > kPageWidth) {
            page += std::exchange(line, "") + "\n";
        }
        line.resize(line.size() <= column ? column : line.size() + 1, ' ');
        line += word;
    }
    return page + line + "\n";
}

std::string options_text(const Manual& manual, bool common, bool whole) {
    std::string text = fmt::format("\n{}:\n", options_title(common));
    for (const Option* option : listed_options(manual, common)) {
        text += hanging("  " + signature_of(*option),
                        whole || option->brief.empty() ? option->help : option->brief,
                        whole ? kHelpColumn : kBriefColumn);
    }
    return text;
}

std::string presets_text(const Manual& manual) {
    constexpr std::size_t kSummaryColumn = 16;
    std::string text;
    for (const PresetSummary& preset : preset_summaries(manual.tool.name))
        text += hanging("  " + preset.name, preset.summary, kSummaryColumn);
    return text.empty() ? "" : "\nPresets:\n" + text;
}

std::string settings_text(const Manual& manual) {
    if (manual.settings.parameters().empty()) return "";
    std::string text = "\nSettings, for a descriptor or --set, with their defaults:\n";
    for (const SettingSection& section : sections_of(manual.settings)) {
        if (!section.heading.empty())
            text += "\n" + hanging("  " + section.heading, section.help, kHelpColumn);
        for (const SettingRow& row : section.rows) {
            text += hanging("  " + row.assignment(), row.explanation(), kHelpColumn);
        }
    }
    return text;
}

}  // namespace

std::vector<SettingSection> sections_of(const ParameterTable& settings) {
    std::vector<SettingSection> sections(1);
    add_sections(settings, "", sections);
    return sections;
}

void visit_members(const Parameter& parameter, const std::function<void(const ParameterTable&)>& visit) {
    const bool borrowed = parameter.kind == Kind::list && parameter.size() == 0;
    if (borrowed) parameter.reset(1);
    visit(members_of(parameter));
    if (borrowed) parameter.reset(0);
}

std::string help_of(const Parameter& parameter, bool ranges) {
    std::string help(parameter.help);
    if (parameter.kind == Kind::boolean || parameter.members) return help;
    const bool is_free = parameter.kind == Kind::path || parameter.kind == Kind::text;
    std::string facts = is_free || (!ranges && parameter.kind != Kind::choice) ? "" : allowed(parameter);
    std::string initial = initial_of(parameter);
    std::erase_if(initial, [](char c) { return c == '"' || c == '[' || c == ']'; });
    if (parameter.kind == Kind::numbers) std::erase(initial, ' ');
    if (!initial.empty()) facts += (facts.empty() ? "default " : "; default ") + initial;
    return facts.empty() ? help : help + " (" + facts + ")";
}

std::string usage_of(const Manual& manual) {
    std::string usage = fmt::format("{} [options]", manual.tool.name);
    for (const Option& option : manual.options) {
        if (option.group == Option::Group::positional) usage += " [" + signature_of(option) + "]";
    }
    return usage;
}

std::string signature_of(const Option& option) {
    if (option.group == Option::Group::positional) return option.names + (option.repeats ? "..." : "");
    std::string signature;
    for (const std::string& name : names_of(option)) signature += (signature.empty() ? "" : ", ") + name;
    return option.value.empty() ? signature : signature + " " + option.value;
}

std::vector<const Option*> listed_options(const Manual& manual, bool common) {
    using Group = Option::Group;
    std::vector<const Option*> listed;
    for (const Group group : {Group::positional, Group::tool, Group::setting, Group::common}) {
        for (const Option& option : manual.options) {
            if (option.group == group && common == (group == Group::common)) listed.push_back(&option);
        }
    }
    return listed;
}

std::string_view options_title(bool common) {
    return common ? "Common options" : "Options";
}

std::string upper_case(std::string_view text) {
    std::string upper(text);
    for (char& c : upper) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    return upper;
}

std::string help_text(const Manual& manual, bool whole) {
    std::string text =
        fmt::format("{}: {}\n\nUsage: {}\n", manual.tool.name, manual.tool.summary, usage_of(manual));
    if (!manual.tool.description.empty()) text += "\n" + hanging("", manual.tool.description, 0);
    text += "\nExamples:\n";
    for (const Example& example : manual.tool.examples) {
        text += fmt::format("  # {}\n  {}\n", example.purpose, example.command);
    }
    text += options_text(manual, false, whole) + options_text(manual, true, whole) + presets_text(manual);
    if (whole) return text + settings_text(manual);
    return text +
           fmt::format("\nEvery setting for --set is in --help-all, and in man {}.\n", manual.tool.name);
}

}  // namespace conchordal
