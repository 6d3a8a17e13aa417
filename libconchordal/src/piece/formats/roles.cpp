#include "piece/formats/roles.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "compose/formats/style_file.hpp"
#include "life/spawn.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/value_text.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

/// For each role: `keys` always, `instrument` unless the group has a body of its own, and `plain` if it has.
constexpr std::string_view kRoleDefaults = R"(
[bass]
instrument = "bass"
keys = { range = ["E1", "G3"], level = 5, density = 0.5, syncopation = 0.3, legato = 1, glide = 0.015 }
plain = { amp = 0.075, brain = { attack = 0.012, decay = 3, sustain = 0.55, release = 0.15 } }

[chord]
instrument = "piano"
keys = { count = 3, range = ["E3", "A4"], level = 2, spread = 0.5, density = 0.5, glide = 0.02 }
plain = { amp = 0.06, brain = { attack = 0.02, decay = 3, sustain = 0.55, release = 0.25 } }

[melody]
instrument = "flute"
keys = { range = ["D4", "B5"], level = 7, pan = 0.1, glide = 0.025 }
plain = { amp = 0.06, brain = { attack = 0.025, decay = 2, sustain = 0.75, release = 0.25 } }

[arpeggio]
instrument = "harp"
keys = { range = ["G3", "G5"], level = 1, pan = -0.35, syncopation = 0.15, glide = 0.005 }
plain = { amp = 0.06, brain = { attack = 0.004, decay = 1.5, release = 0.3 } }

[counter]
instrument = "clarinet"
keys = { range = ["G3", "D5"], level = 1, pan = 0.35, glide = 0.025 }
plain = { amp = 0.06, brain = { attack = 0.03, decay = 2, sustain = 0.75, release = 0.25 } }

[drums]
instrument = "kit"
keys = { count = 5, level = 2, spread = 0.3, hearing_gain = -120, enters = 0.25, glide = 0.005 }
plain = { amp = 0.06, brain = { attack = 0.002, decay = 0.15, release = 0.1 } }

[piece]
input_gain = 1
effect = [{ type = "reverb", time = 1.9, damping = 0.55, mix = 0.2 }]
)";

/// These steer a voice that finds its own way, which a role does for it.
constexpr std::array<std::string_view, 8> kKeysOfFreeVoices{"method",   "commitment",      "temperature",
                                                            "crowding", "octave_crowding", "reach",
                                                            "patience", "move_on_onset"};

/// A role sets the loudness of its group, however many voices share it.
constexpr double kUsualChordVoices = 3;
/// The range of a group that gives only a `freq`, to either side of it.
constexpr Cents kAroundFreq{1000};

bool is_written(const Value& table, std::string_view key) {
    const Value* value = table.find(key);
    return value != nullptr && !value->is(Value::Type::null);
}

/// Empty for none.
std::string role_of(const Value& spawn) {
    return is_written(spawn, "role") && spawn.find("role")->text() != "none" ? spawn.find("role")->text()
                                                                             : "";
}

/// Defaults have no line of their own, so an error about one points to the group.
void adopt(Value& value, const Origin& origin) {
    value.origin = origin;
    for (Value& item : value.items()) adopt(item, origin);
    for (const Value::Entry& entry : value.entries()) adopt(*value.find(entry.key), origin);
}

void lay_under(Value& table, Value defaults) {
    adopt(defaults, table.origin);
    for (const auto& [key, value] : defaults.entries()) {
        if (!is_written(table, key)) {
            table.set(key, value);
        } else if (value.is(Value::Type::table) && table.find(key)->is(Value::Type::table)) {
            lay_under(*table.find(key), value);
        }
    }
}

void warn_of_free_keys(const Value& spawn, std::string_view role) {
    Spawn plain;
    const Value usual = parameters_of(plain).dump();
    for (const std::string_view key : kKeysOfFreeVoices) {
        if (!is_written(spawn, key)) continue;
        const Value& value = *spawn.find(key);
        if (quote(value) == quote(*usual.find(key))) continue;
        log_warning("{}spawn.{} has no effect on a group with the role {}", value.origin.prefix(), key, role);
    }
}

void apply_role(Value& spawn, const std::string& role, const Value& defaults) {
    warn_of_free_keys(spawn, role);
    Value keys = *defaults.find("keys");
    keys.set("tag", role);
    if (const std::optional<double> freq =
            is_written(spawn, "freq") ? number_of(*spawn.find("freq"), "Hz") : std::nullopt) {
        const Hz centre = std::clamp(Hz{*freq}, kLowestPitch, kHighestPitch);
        keys.set("range", Value::array({std::max(transpose(centre, -kAroundFreq), kLowestPitch).value,
                                        std::min(transpose(centre, kAroundFreq), kHighestPitch).value}));
    }
    if (is_written(spawn, "count") && role != "drums") {
        const double voices = std::max(1.0, number_of(*spawn.find("count")).value_or(1));
        const double share = voices / (role == "chord" ? kUsualChordVoices : 1);
        keys.set("level", std::max(-30.0, std::round(keys.find("level")->number() - 10 * std::log10(share))));
    }
    if (!is_written(spawn, "instrument")) {
        const bool has_body = is_written(spawn, "body");
        keys.merge(has_body ? *defaults.find("plain")
                            : Value::table().set("instrument", *defaults.find("instrument")));
    }
    lay_under(spawn, keys);
}

}  // namespace

void apply_roles(Value& scenario) {
    Value* spawns = scenario.find("spawn");
    if (spawns == nullptr) return;
    std::optional<Value> defaults;
    const bool has_only_drums = std::ranges::all_of(spawns->items(), [](const Value& spawn) {
        return role_of(spawn).empty() || role_of(spawn) == "drums";
    });
    for (Value& spawn : spawns->items()) {
        const std::string role = role_of(spawn);
        if (role == "drums" && has_only_drums) lay_under(spawn, Value::table().set("enters", 0));
        if (role.empty() || role == "piece") continue;
        if (!defaults) defaults = parse_toml(kRoleDefaults, "the defaults of roles");
        if (const Value* own = defaults->find(role)) apply_role(spawn, role, *own);
    }
    if (defaults) lay_under(scenario, *defaults->find("piece"));
}

std::shared_ptr<const Style> apply_style(Value& scenario) {
    Value* spawns = scenario.find("spawn");
    const bool has_roles = spawns != nullptr && std::ranges::any_of(spawns->items(), [](const Value& spawn) {
                               return !role_of(spawn).empty();
                           });
    Value* name = scenario.find("style");
    const bool is_named = name != nullptr && !name->text().empty();
    if (!has_roles && !is_named) return nullptr;
    if (is_named && names_style_file(*name)) {
        // Absolute, so that a dumped scenario works from any folder.
        Value whole = std::filesystem::absolute(path_of(*name)).string();
        whole.origin = name->origin;
        *name = std::move(whole);
    }
    auto style = std::make_shared<const Style>(read_style(is_named ? *name : Value(kDefaultStyle)));
    if (!has_roles) return nullptr;

    const double given_seed =
        is_written(scenario, "seed") ? number_of(*scenario.find("seed")).value_or(1) : 1;
    const auto seed = static_cast<std::uint64_t>(std::clamp(given_seed, 0.0, 0x1p53));
    const Character character = style->character(seed);
    const Value* rhythm = scenario.find("rhythm");
    const Value* meter = rhythm != nullptr ? rhythm->find("meter") : nullptr;
    const MetreChoice metre = style->metre(
        seed, meter == nullptr ? std::nullopt
                               : parse_metre(meter->is(Value::Type::number) ? number_text(meter->number())
                                                                            : meter->text()));
    // Written sections keep strict time, and end as they are written, unless the scenario says otherwise.
    const bool has_sections = is_written(scenario, "section") && !scenario.find("section")->items().empty();
    constexpr std::array<std::string_view, 3> kEndings{"ring", "button", "fade"};
    Value pulse = Value::table().set("bpm_range", Value::array({metre.bpm_range[0], metre.bpm_range[1]}));
    pulse.set("swing", character.swing).set("rubato", has_sections ? 0 : character.rubato);
    lay_under(
        scenario,
        Value::table()
            .set("rhythm", pulse)
            .set("harmony", Value::table().set("pace", character.pace).set("richness", character.richness))
            .set("form",
                 Value::table().set(
                     "ending", kEndings[has_sections ? 0 : static_cast<std::size_t>(style->ending(seed))])));
    for (Value& spawn : scenario.find("spawn")->items()) {
        if (role_of(spawn) != "melody") continue;
        lay_under(spawn,
                  Value::table().set("density", character.density).set("syncopation", character.syncopation));
    }
    return style;
}

}  // namespace conchordal
