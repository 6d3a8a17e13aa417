#include "piece/formats/typed_keys.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "life/spawn.hpp"
#include "settings/value_text.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

using KeyList = std::vector<std::string_view>;

struct KeysOfType {
    std::string_view type;
    KeyList keys;
    bool even_if_null = false;  ///< Stored scenarios may count on a JSON null of these to imply the type.
};

/// One of the tables of a `[[spawn]]` that have a `type`.
struct TypedTable {
    std::string_view name;
    std::vector<KeysOfType> implied;  ///< The first row with a key that is written gives the type.
    std::vector<KeysOfType> read;     ///< A key that is in no row is read by every type.
    Value defaults;
};

bool lists(const KeyList& keys, std::string_view key) {
    return std::find(keys.begin(), keys.end(), key) != keys.end();
}

KeyList joined_keys(KeyList keys, const KeyList& more) {
    keys.insert(keys.end(), more.begin(), more.end());
    return keys;
}

template <class Settings>
Value default_values() {
    Settings settings;
    return parameters_of(settings).dump();
}

TypedTable body_table() {
    // Stored scenarios that have these beside a key of the harmonic body are harmonic.
    const KeyList yielding{"root", "ring", "rate", "depth", "complexity", "shape", "morph"};
    const std::vector<BodyKeys> types = body_keys();
    TypedTable body{"body", {}, {}, default_values<BodySettings>()};
    for (const BodyKeys& type : types) {
        body.read.push_back({type.type, joined_keys(type.shared, type.own)});
        body.implied.push_back({type.type, type.own});
        std::erase_if(body.implied.back().keys, [&](std::string_view key) { return lists(yielding, key); });
    }
    for (const BodyKeys& type : types)
        body.implied.push_back({type.type, type.shared, type.type == "harmonic"});
    for (const BodyKeys& type : types) body.implied.push_back({type.type, type.own});
    return body;
}

TypedTable brain_table() {
    const KeyList notes{"rate",   "pattern", "phase",   "swing", "stagger",
                        "attack", "decay",   "sustain", "hold",  "release"};
    const KeyList following{"coupling", "band", "sensitivity", "ratio"};
    return {"brain",
            {{"kuramoto", {"coupling", "band"}, true},
             {"sequenced", {"rate", "pattern"}, true},
             {"kuramoto", following},
             {"sequenced", notes}},
            {{"sequenced", notes}, {"kuramoto", joined_keys(notes, following)}},
            default_values<BrainSettings>()};
}

TypedTable life_table() {
    return {"life",
            {{"sustain", {"metabolism_rate", "breath_gain"}, true},
             {"decay", {"half_life"}, true},
             {"sustain", {"variation"}}},
            {{"sustain", {"metabolism_rate", "breath_gain", "variation"}}, {"decay", {"half_life"}}},
            default_values<LifeSettings>()};
}

const std::vector<TypedTable>& typed_tables() {
    static const std::vector<TypedTable> tables{body_table(), brain_table(), life_table()};
    return tables;
}

const TypedTable& typed_table(std::string_view name) {
    return *std::ranges::find(typed_tables(), name, &TypedTable::name);
}

bool is_played_by_role(const TypedTable& table, const Value& spawn) {
    return table.name == "brain" && has_role(spawn);
}

/// The keys in `taken` imply nothing.
void imply_type(const TypedTable& table, Value& written, const KeyList& taken = {}) {
    if (written.find("type") != nullptr) return;
    for (const KeysOfType& row : table.implied) {
        const auto is_written = [&](std::string_view key) {
            const Value* value = written.find(key);
            return value != nullptr && !lists(taken, key) && value->text() != "none" &&
                   (row.even_if_null || !value->is(Value::Type::null));
        };
        if (std::none_of(row.keys.begin(), row.keys.end(), is_written)) continue;
        written.set("type", row.type);
        return;
    }
}

std::string_view type_of(const TypedTable& table, const Value& spawn) {
    const Value* written = spawn.find(table.name);
    const Value* type = written != nullptr ? written->find("type") : nullptr;
    return (type != nullptr && !type->text().empty() ? type : table.defaults.find("type"))->text();
}

/// `usual` is null for a setting that is unset by default.
bool has_default(const Value& written, const Value* usual) {
    if (written.is(Value::Type::null)) return true;
    if (usual == nullptr) return false;
    if (usual->is(Value::Type::number)) return number_of(written) == usual->number();
    if (usual->is(Value::Type::array)) return items_of(written).empty();
    if (!usual->is(Value::Type::table)) return written.text() == usual->text();
    return std::all_of(
        written.entries().begin(), written.entries().end(),
        [usual](const Value::Entry& entry) { return has_default(entry.value, usual->find(entry.key)); });
}

/// `warned` holds the places already named, since a script may make a thousand groups from one line.
void warn_of_table(const TypedTable& table, const Value& entry, std::string_view list, const KeyList& types,
                   std::set<std::string>& warned) {
    const Value* written = entry.find(table.name);
    if (written == nullptr || types.empty()) return;
    for (const auto& [key, value] : written->entries()) {
        KeyList readers;
        for (const KeysOfType& row : table.read) {
            if (lists(row.keys, key)) readers.push_back(row.type);
        }
        const bool is_read = readers.empty() || std::ranges::find_first_of(readers, types) != readers.end();
        if (is_read || has_default(value, table.defaults.find(key))) continue;
        const std::string place = fmt::format("{}{}.{}.{}", value.origin.prefix(), list, table.name, key);
        if (!warned.insert(place).second) continue;
        log_warning("{} has no effect on a {} of type {}: it needs type {}", place, table.name, either(types),
                    either(readers));
    }
}

}  // namespace

void imply_types(Value& spawn, std::string_view usual_body) {
    for (const TypedTable& table : typed_tables()) {
        Value* written = spawn.find(table.name);
        if (written == nullptr || is_played_by_role(table, spawn)) continue;
        const auto usual = std::ranges::find(table.read, usual_body, &KeysOfType::type);
        imply_type(table, *written, usual != table.read.end() ? usual->keys : KeyList{});
    }
}

void imply_body_type(Value& body) {
    imply_type(typed_table("body"), body);
}

bool has_role(const Value& spawn) {
    const Value* role = spawn.find("role");
    return role != nullptr && !role->text().empty() && role->text() != "none";
}

bool plays_notes(const Value& spawn) {
    return has_role(spawn) || type_of(typed_table("brain"), spawn) != "drone";
}

void warn_of_ignored_keys(const std::vector<Value>& spawns, const std::vector<Value>& changes) {
    std::set<std::string> warned;
    for (const TypedTable& table : typed_tables()) {
        std::map<std::string_view, KeyList> types_by_tag;
        std::set<std::string_view> tags_of_roles;
        for (const Value& spawn : spawns) {
            const Value* written = spawn.find("tag");
            const std::string_view tag = written != nullptr ? std::string_view(written->text()) : kUsualTag;
            if (is_played_by_role(table, spawn)) {
                tags_of_roles.insert(tag);
                continue;
            }
            const std::string_view type = type_of(table, spawn);
            if (!lists(types_by_tag[tag], type)) types_by_tag[tag].push_back(type);
            warn_of_table(table, spawn, "spawn", {type}, warned);
        }
        for (const Value& change : changes) {
            const Value* tag = change.find("tag");
            if (tag == nullptr || tags_of_roles.contains(tag->text())) continue;
            warn_of_table(table, change, "set", types_by_tag[tag->text()], warned);
        }
    }
}

}  // namespace conchordal
