#include "common/overrides.hpp"

#include <algorithm>

#include "common/manual.hpp"
#include "core/error.hpp"
#include "core/value_text.hpp"
#include "io/descriptor.hpp"
#include "io/text_file.hpp"

namespace conchordal {
namespace {

using Kind = Parameter::Kind;
using Type = Value::Type;
using KeyPath = std::vector<std::string_view>;

Value typed_text(const std::string& text, const std::string& flag) {
    Value value(text);
    value.origin = {std::make_shared<const std::string>(flag), 0, true};
    return value;
}

void set_origins(Value& value, const Origin& origin) {
    value.origin = origin;
    for (Value& item : value.items()) set_origins(item, origin);
    for (const Value::Entry& entry : value.entries()) set_origins(*value.find(entry.key), origin);
}

/// The member of `table` called `key`, made null if it is new.
Value& member(Value& table, std::string_view key, const Origin& origin) {
    if (table.find(key) == nullptr) table.set(key, {}).find(key)->origin = origin;
    return *table.find(key);
}

/// The keys that the flag of a table or a list takes, in order.
KeyPath member_keys(const Parameter& parameter) {
    KeyPath keys;
    visit_members(parameter, [&](const ParameterTable& members) { keys = members.keys(); });
    return keys;
}

std::string value_name(const Parameter& parameter) {
    const std::string number = parameter.unit.empty() ? "X" : upper_case(parameter.unit);
    switch (parameter.kind) {
        case Kind::number: return number;
        case Kind::integer: return parameter.unit.empty() ? "N" : number;
        case Kind::boolean: return "";
        case Kind::text: return "TEXT";
        case Kind::choice: return "NAME";
        case Kind::path: return "FILE";
        case Kind::numbers: return number + "," + (parameter.count.max == 2 ? number : "...");
        case Kind::custom: return parameter.unit.empty() ? "VALUE" : number;
        case Kind::table:
        case Kind::list: break;
    }
    std::string name;
    for (const std::string_view key : member_keys(parameter))
        name += (name.empty() ? "" : ",") + upper_case(key);
    return name;
}

/// Spreads "440,0.4" over the first members of a table.
void spread(Value& table, const Value& text, const KeyPath& keys) {
    const std::vector<Value> parts = items_of(text);
    if (parts.empty() || parts.size() > keys.size()) {
        fail("{}{}: expected 1 to {} values, separated by commas", text.origin.prefix(), quote(text),
             keys.size());
    }
    table.origin = text.origin;
    for (std::size_t i = 0; i < parts.size(); ++i) table.set(keys[i], parts[i]);
}

Option flag_of(const Parameter& parameter, const KeyPath& path, Option::Group group, Value& values) {
    Option option{group, std::string(parameter.flag), value_name(parameter), help_of(parameter),
                  parameter.kind == Kind::list};
    option.choices.assign(parameter.choices.begin(), parameter.choices.end());
    const Kind kind = parameter.kind;
    const KeyPath keys = kind == Kind::table || kind == Kind::list ? member_keys(parameter) : KeyPath{};
    option.take = [&values, path, kind, keys, flag = names_of(option).back()](const std::string& given) {
        // "--no-loop" turns `loop` off, but `no_loop` on.
        const bool negated = flag.starts_with("--no-") && !path.back().starts_with("no_");
        const Value text = typed_text(kind != Kind::boolean ? given : negated ? "false" : "true", flag);
        Value* place = &values;
        for (const std::string_view key : path) place = &member(*place, key, text.origin);
        if (kind == Kind::list) {
            place->push(Value::table());
            spread(place->items().back(), text, keys);
        } else if (kind == Kind::table) {
            spread(*place, text, keys);
        } else {
            *place = text;
        }
    };
    return option;
}

void collect_flags(const ParameterTable& table, KeyPath& path, Option::Group group, Value& values,
                   std::vector<Option>& flags) {
    for (const Parameter& parameter : table.parameters()) {
        path.push_back(parameter.key);
        if (!parameter.flag.empty()) flags.push_back(flag_of(parameter, path, group, values));
        if (parameter.kind == Kind::table) collect_flags(members_of(parameter), path, group, values, flags);
        path.pop_back();
    }
}

/// The items of `list` that `name` reaches.
std::vector<Value*> select(Value& list, std::string_view name, std::string_view key) {
    std::vector<Value*> chosen;
    std::vector<std::string_view> tags;
    for (Value& item : list.items()) {
        const Value* tag = item.find("tag");
        if (tag == nullptr || tag->text().empty()) continue;
        if (tag->text() == name) chosen.push_back(&item);
        if (tags.size() < 20 && std::count(tags.begin(), tags.end(), tag->text()) == 0)
            tags.push_back(tag->text());
    }
    for (std::size_t i = 0; chosen.empty() && i < list.items().size(); ++i) {
        if (name == std::to_string(i)) chosen.push_back(&list.items()[i]);
    }
    if (!chosen.empty()) return chosen;
    if (list.items().empty()) fail("--set: {}: the list is empty", key);
    const std::string index = fmt::format("an index from 0 to {}", list.items().size() - 1);
    if (tags.empty()) fail("--set: {}: no item is called {}: expected {}", key, name, index);
    tags.emplace_back(index);
    fail("--set: {}: no item has the tag {}: {}", key, name, suggestion(name, tags));
}

void assign(Value& node, const Value* defaults, std::string_view rest, std::string_view key,
            const Value& value) {
    if (rest.empty()) return node.merge(value);
    const std::size_t dot = std::min(rest.find('.'), rest.size());
    const std::string_view name = rest.substr(0, dot);
    rest.remove_prefix(std::min(dot + 1, rest.size()));
    if (node.is(Type::null) && defaults != nullptr && defaults->is(Type::array)) {
        node = *defaults;
        set_origins(node, value.origin);
    }
    if (node.is(Type::array)) {
        for (Value* item : select(node, name, key)) assign(*item, nullptr, rest, key, value);
        return;
    }
    if (!node.is(Type::table) && !node.is(Type::null))
        fail("--set: {}: {} has no {}", key, quote(node), name);
    assign(member(node, name, value.origin), defaults != nullptr ? defaults->find(name) : nullptr, rest, key,
           value);
}

}  // namespace

std::vector<Option> flags_of(const ParameterTable& table, Option::Group group, Value& values) {
    std::vector<Option> flags;
    KeyPath path;
    collect_flags(table, path, group, values, flags);
    return flags;
}

Value assigned_value(const std::string& assignment) {
    const std::size_t start = assignment.find_first_not_of(' ', assignment.find('=') + 1);
    Value value = typed_text(assignment.substr(std::min(start, assignment.size())), "--set");
    if (value.text().find_first_of("[{\"") != 0) return value;
    const Origin origin = value.origin;
    value = *parse_toml("value = " + valid_utf8(value.text()), "--set").find("value");
    set_origins(value, origin);
    return value;
}

void apply_assignment(Value& tree, const std::string& assignment, const Value& defaults) {
    std::string key = assignment.substr(0, assignment.find('='));
    const bool has_value = key.size() < assignment.size();
    key.erase(key.find_last_not_of(' ') + 1);
    if (!has_value || key.empty() || key.ends_with('.') ||
        std::count(key.begin(), key.end(), '.') >= kMaxNesting) {
        fail("--set: {}: expected KEY=VALUE", quote(assignment));
    }
    assign(tree, &defaults, key, key, assigned_value(assignment));
}

}  // namespace conchordal
