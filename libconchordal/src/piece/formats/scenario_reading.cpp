#include "piece/formats/scenario_reading.hpp"

#include <filesystem>
#include <map>
#include <set>

#include "core/error.hpp"
#include "life/spawn.hpp"
#include "piece/formats/instrument_file.hpp"
#include "piece/formats/roles.hpp"
#include "piece/formats/typed_keys.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

std::vector<Value>& entries_of(Value& tree, std::string_view key) {
    static std::vector<Value> none;
    Value* list = tree.find(key);
    return list != nullptr ? list->items() : none;
}

/// Also implies the group's types. `known` holds the instruments read so far, since a script may
/// name one in a thousand groups.
void expand_instrument(Value& spawn, std::map<std::string, Value>& known) {
    Value* name = spawn.find("instrument");
    if (name == nullptr || name->text().empty() || name->text() == "none") return imply_types(spawn);
    // Absolute, so that a dumped scenario works from any folder.
    Value whole =
        names_instrument_file(*name) ? std::filesystem::absolute(path_of(*name)).string() : name->text();
    Value& instrument = known[whole.text()];
    if (instrument.is(Value::Type::null)) instrument = read_instrument(*name);
    whole.origin = name->origin;
    *name = std::move(whole);
    lay_instrument(spawn, instrument);
}

void check_tags(Value& tree) {
    const std::string usual = Spawn{}.tag;
    std::set<std::string_view> tags;
    for (const Value& spawn : entries_of(tree, "spawn")) {
        const Value* tag = spawn.find("tag");
        tags.insert(tag != nullptr ? tag->text() : usual);
    }
    for (const std::string_view list : {"set", "release"}) {
        for (const Value& entry : entries_of(tree, list)) {
            const Value* tag = entry.find("tag");
            if (tag == nullptr || tag->text().empty() || tags.contains(tag->text())) continue;
            fail("{}{}.tag = {}: no [[spawn]] has this tag{}", tag->origin.prefix(), list, quote(*tag),
                 tags.empty() ? "" : "; " + suggestion(tag->text(), {tags.begin(), tags.end()}));
        }
    }
}

}  // namespace

void read_scenario(const ParameterTable& table, Value tree) {
    apply_roles(tree);
    std::map<std::string, Value> instruments;
    for (Value& spawn : entries_of(tree, "spawn")) {
        expand_instrument(spawn, instruments);
    }
    table.read(tree);
    check_tags(tree);
    warn_of_ignored_keys(entries_of(tree, "spawn"), entries_of(tree, "set"));
}

}  // namespace conchordal
