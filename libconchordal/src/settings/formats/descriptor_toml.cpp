// TOML to Value. The only file that includes toml++.
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/formats/syntax_advice.hpp"

namespace conchordal {
namespace {

[[noreturn]] void too_deep(const Origin& origin) {
    fail("{}nested too deeply: expected at most {} levels", origin.prefix(), kMaxNesting);
}

/// toml++ limits the depth of brackets but recurses without limit on a key such as a.a.a...
void check_dotted_keys(std::string_view text, Origin origin) {
    constexpr int kMaxDots = 1000;  // More than any comment or string has between two commas.
    int dots = 0;
    origin.line = 1;
    for (const char c : text) {
        if (c == '\n') ++origin.line;
        if (c == '\n' || c == ',' || c == '=') dots = 0;
        if (c == '.' && ++dots > kMaxDots) too_deep(origin);
    }
}

Value convert(const toml::node& node, Origin origin, std::string_view key, int depth);

Value convert_table(const toml::table& table, const Origin& origin, int depth) {
    if (table.size() > kMaxKeys)
        fail("{}too many keys: expected at most {} in a table", origin.prefix(), kMaxKeys);
    // toml++ sorts keys by name, and a Value keeps them as they were written.
    std::vector<std::pair<const toml::key*, const toml::node*>> entries;
    for (const auto& [key, node] : table) entries.emplace_back(&key, &node);
    std::sort(entries.begin(), entries.end(),
              [](const auto& a, const auto& b) { return a.first->source().begin < b.first->source().begin; });
    Value value = Value::table();
    for (const auto& [key, node] : entries) value.set(key->str(), convert(*node, origin, key->str(), depth));
    return value;
}

Value convert(const toml::node& node, Origin origin, std::string_view key, int depth) {
    if (depth > 0 && node.source().begin.line > 0) origin.line = static_cast<int>(node.source().begin.line);
    if (!node.is_value() && depth >= kMaxNesting) too_deep(origin);
    Value value;
    if (const toml::table* table = node.as_table()) {
        value = convert_table(*table, origin, depth + 1);
    } else if (const toml::array* array = node.as_array()) {
        value = Value::array();
        for (const toml::node& item : *array) value.push(convert(item, origin, key, depth + 1));
    } else if (const auto* text = node.as_string()) {
        value = text->get();
        // Its line is that of its first character, which may follow the line of the quotes.
        const auto line_ends = static_cast<int>(std::ranges::count(text->get(), '\n'));
        origin.line = std::max(origin.line, static_cast<int>(node.source().end.line) - line_ends);
    } else if (const auto* flag = node.as_boolean()) {
        value = flag->get();
    } else if (const auto* whole = node.as_integer()) {
        value = whole->get();
    } else if (const auto* real = node.as_floating_point()) {
        if (!std::isfinite(real->get())) {
            fail("{}{} = {}: expected a finite number", origin.prefix(), key, real->get());
        }
        value = real->get();
    } else {
        fail("{}{} is a date or a time of day: expected a number, or text in quotes", origin.prefix(), key);
    }
    value.origin = std::move(origin);
    return value;
}

}  // namespace

Value parse_toml(std::string_view text, const std::string& name) {
    Origin origin{std::make_shared<const std::string>(name)};
    check_dotted_keys(text, origin);
    try {
        return convert(toml::parse(text), origin, "", 0);
    } catch (const toml::parse_error& error) {
        origin.line = static_cast<int>(error.source().begin.line);
        std::string_view reason = error.description();
        if (reason.find("nested value depth") != std::string_view::npos) too_deep(origin);
        if (reason.starts_with("Error while parsing ")) reason.remove_prefix(reason.find(": ") + 2);
        fail("{}not valid TOML: {}{}", origin.prefix(), reason,
             syntax_advice(text, origin.line, Syntax::toml));
    }
}

}  // namespace conchordal
