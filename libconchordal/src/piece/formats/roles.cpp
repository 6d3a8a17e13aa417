#include "piece/formats/roles.hpp"

#include <cmath>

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

/// `meter = "3/4"` is a time signature, and not the number 0.75.
void read_time_signature(Value& holder) {
    Value* rhythm = holder.find("rhythm");
    Value* meter = rhythm != nullptr ? rhythm->find("meter") : nullptr;
    const std::size_t slash = meter != nullptr ? meter->text().find('/') : std::string::npos;
    if (slash == std::string::npos) return;
    const std::string unit = meter->text().substr(slash + 1);
    const std::optional<double> beats = parse_number(meter->text().substr(0, slash));
    const Origin origin = meter->origin;
    const bool is_signature = beats && (unit == "2" || unit == "4" || unit == "8");
    *meter = is_signature ? Value(*beats) : Value(meter->text() + " time");
    meter->origin = origin;
}

}  // namespace

void apply_roles(Value& scenario) {
    read_time_signature(scenario);
    if (Value* changes = scenario.find("set")) {
        for (Value& change : changes->items()) read_time_signature(change);
    }
    Value* spawns = scenario.find("spawn");
    if (spawns == nullptr) return;
    std::optional<Value> defaults;
    for (Value& spawn : spawns->items()) {
        const std::string role = is_written(spawn, "role") ? spawn.find("role")->text() : "";
        if (role.empty() || role == "none" || role == "piece") continue;
        if (!defaults) defaults = parse_toml(kRoleDefaults, "the defaults of roles");
        if (const Value* own = defaults->find(role)) apply_role(spawn, role, *own);
    }
    if (defaults) lay_under(scenario, *defaults->find("piece"));
}

}  // namespace conchordal
