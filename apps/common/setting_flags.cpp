#include "common/setting_flags.hpp"

#include <algorithm>

#include "common/manual.hpp"
#include "core/error.hpp"
#include "settings/formats/assignment.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

using Kind = Parameter::Kind;
using KeyPath = std::vector<std::string_view>;

/// The keys that the flag of a table or a list takes, in order.
KeyPath member_keys(const Parameter& parameter) {
    KeyPath keys;
    visit_members(parameter, [&](const ParameterTable& members) { keys = members.keys(); });
    return keys;
}

std::string value_name(const Parameter& parameter) {
    std::string number = parameter.unit.empty() ? "X" : upper_case(parameter.unit);
    if (parameter.unit == "kbit/s") number = "KBPS";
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
    option.brief = help_of(parameter, false);
    option.choices.assign(parameter.choices.begin(), parameter.choices.end());
    const Kind kind = parameter.kind;
    const KeyPath keys = kind == Kind::table || kind == Kind::list ? member_keys(parameter) : KeyPath{};
    option.take = [&values, path, kind, keys, flag = names_of(option).back()](const std::string& given) {
        // "--no-loop" turns `loop` off, but `no_loop` on.
        const bool negated = flag.starts_with("--no-") && !path.back().starts_with("no_");
        const Value text = typed_text(kind != Kind::boolean ? given : negated ? "false" : "true", flag);
        Value* place = &values;
        for (const std::string_view key : path) place = &member_of(*place, key, text.origin);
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

/// A setting, and the tables and lists that it lies in.
struct Place {
    std::string key;    ///< As `--set` takes it, with the first item of each list.
    std::string plain;  ///< Without the indices.
    std::size_t depth = 0;
};

void collect_places(const ParameterTable& table, const Place& parent, std::vector<Place>& places) {
    for (const Parameter& parameter : table.parameters()) {
        const std::string key(parameter.key);
        places.push_back({parent.key + key, parent.plain + key, parent.depth});
        if (!parameter.members) continue;
        const Place inner{parent.key + key + (parameter.kind == Kind::list ? ".0." : "."),
                          parent.plain + key + ".", parent.depth + 1};
        visit_members(parameter,
                      [&](const ParameterTable& members) { collect_places(members, inner, places); });
    }
}

std::string hyphenated(std::string name) {
    std::replace_if(
        name.begin(), name.end(), [](char c) { return c == '_' || c == '.'; }, '-');
    return name;
}

}  // namespace

std::string key_called(const ParameterTable& table, const std::string& name) {
    std::vector<Place> places;
    collect_places(table, {}, places);
    std::stable_sort(places.begin(), places.end(),
                     [](const Place& a, const Place& b) { return a.depth < b.depth; });
    for (const Place& place : places) {
        const std::string last = place.plain.substr(place.plain.rfind('.') + 1);
        for (const std::string& spelling : {last, place.plain}) {
            if (hyphenated(spelling) == hyphenated(name)) return place.key;
        }
    }
    return "";
}

bool assigns_text(const ParameterTable& table, std::string_view assignment) {
    const std::size_t end = assignment.find_first_of(". =");
    const Parameter* parameter = table.find(assignment.substr(0, end));
    if (parameter == nullptr || end == assignment.npos) return false;
    if (assignment[end] != '.') return parameter->kind == Kind::text || parameter->kind == Kind::path;
    return parameter->kind == Kind::table && assigns_text(members_of(*parameter), assignment.substr(end + 1));
}

std::vector<Option> flags_of(const ParameterTable& table, Option::Group group, Value& values) {
    std::vector<Option> flags;
    KeyPath path;
    collect_flags(table, path, group, values, flags);
    return flags;
}

}  // namespace conchordal
