#include "piece/formats/idle_keys.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "piece/formats/roles.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/value_text.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

/// Each is a key, or a table and a key with a dot between them.
using KeyPaths = std::initializer_list<std::string_view>;

/// It holds each of the piano's twelve tones.
constexpr Cents kNarrowestRange{1099};
/// The last chord of a song may ring this long.
constexpr Seconds kUnnoticedSilence{3};
constexpr double kSameTempo = 0.001;

const Value* value_at(const Value& table, std::string_view path) {
    const std::size_t dot = path.find('.');
    const Value* value = table.find(path.substr(0, dot));
    return value == nullptr || dot == std::string_view::npos ? value : value_at(*value, path.substr(dot + 1));
}

bool is_as_usual(const Value& written, const Value* usual) {
    if (written.is(Value::Type::null)) return true;
    if (usual == nullptr) return false;
    if (usual->is(Value::Type::number)) return number_of(written) == usual->number();
    if (usual->is(Value::Type::table)) {
        return std::ranges::all_of(written.entries(), [usual](const Value::Entry& entry) {
            return is_as_usual(entry.value, usual->find(entry.key));
        });
    }
    if (usual->is(Value::Type::boolean))
        return quote(written) == quote(*usual) || written.text() == quote(*usual);
    if (!usual->is(Value::Type::array)) return written.text() == usual->text();
    return std::ranges::equal(items_of(written), usual->items(), [](const Value& item, const Value& other) {
        return is_as_usual(item, &other);
    });
}

bool is_from_preset(const Value& value) {
    return value.origin.source && value.origin.source->find("/conchordal/configs/") != std::string::npos;
}

template <class Settings>
Value dump_of_defaults() {
    Settings settings;
    return parameters_of(settings).dump();
}

/// What a scenario has for the keys that it leaves out, given its style, its seed and its roles.
Value usual_piece(const RenderSettings& settings) {
    Value usual = dump_of_defaults<Scenario>();
    if (!settings.scenario.has_roles()) return usual;
    Value bare = Value::table().set("spawn", Value::array({Value::table().set("role", "bass")}));
    for (const std::string_view key : {"seed", "style"}) {
        if (const Value* value = settings.written.find(key)) bare.set(key, *value);
    }
    if (const Value* meter = value_at(settings.written, "rhythm.meter"))
        bare.set("rhythm", Value::table().set("meter", *meter));
    apply_style(bare);
    apply_roles(bare);
    usual.merge(bare);
    return usual;
}

Value usual_group(Role role, bool has_instrument) {
    Value spawn = Value::table().set("role", kRoleNames[static_cast<std::size_t>(role)]);
    if (!has_instrument) spawn.set("body", Value::table());
    Value bare = Value::table().set("spawn", Value::array({spawn}));
    apply_roles(bare);
    Value usual = dump_of_defaults<Spawn>();
    usual.merge(bare.find("spawn")->items().front());
    return usual;
}

/// Warns of keys that a scenario has written, once for each place.
class IdleKeys {
public:
    explicit IdleKeys(const RenderSettings& settings)
        : written_(settings.written),
          usual_(usual_piece(settings)),
          usual_change_(dump_of_defaults<Change>()) {}

    [[nodiscard]] std::span<const Value> entries(std::string_view list) const {
        const Value* value = written_.find(list);
        return value != nullptr ? std::span(value->items()) : std::span<const Value>();
    }

    /// Keys of the whole piece, at the top or in a `[[set]]`. `reason` follows "has no effect".
    void in_piece(KeyPaths paths, std::string_view reason) {
        in_table(written_, usual_, "", paths, reason);
        for (const Value& change : entries("set")) in_change(change, paths, reason);
    }

    void in_change(const Value& change, KeyPaths paths, std::string_view reason) {
        in_table(change, usual_change_, "set.", paths, reason);
    }

    void in_group(const Value& written, const Spawn& spawn, KeyPaths paths, std::string_view reason) {
        const bool has_instrument = !spawn.instrument.empty() && spawn.instrument != "none";
        Value& usual = usual_groups_[{spawn.role, has_instrument}];
        if (usual.is(Value::Type::null)) usual = usual_group(spawn.role, has_instrument);
        in_table(written, usual, "spawn.", paths, reason);
    }

    void say(const Value& value, const std::string& message) {
        const std::string line = value.origin.prefix() + message;
        if (!is_from_preset(value) && said_.insert(line).second) log_warning("{}", line);
    }

private:
    void in_table(const Value& table, const Value& usual, std::string_view list, KeyPaths paths,
                  std::string_view reason) {
        for (const std::string_view path : paths) {
            const Value* value = value_at(table, path);
            if (value != nullptr && !is_as_usual(*value, value_at(usual, path)))
                say(*value, fmt::format("{}{} has no effect{}", list, path, reason));
        }
    }

    const Value& written_;
    Value usual_;
    Value usual_change_;
    std::map<std::pair<Role, bool>, Value> usual_groups_;
    std::set<std::string> said_;
};

void check_piece(const Scenario& scenario, IdleKeys& keys) {
    const auto any_change = [&keys](std::string_view path) {
        return std::ranges::any_of(keys.entries("set"), [path](const Value& change) {
            const Value* value = value_at(change, path);
            return value != nullptr && (!value->text().empty() || value->is(Value::Type::number));
        });
    };
    if (!scenario.has_roles()) {
        keys.in_piece({"balance", "lookahead", "rhythm.swing", "rhythm.rubato", "harmony.tuning",
                       "harmony.pace", "harmony.richness", "harmony.memory", "harmony.well_contrast",
                       "harmony.mode", "form.tension", "form.ending", "form.tail"},
                      ", since no [[spawn]] has a role");
    }
    if (!scenario.keeps_pulse()) {
        keys.in_piece({"rhythm.meter", "rhythm.bpm_range"}, " without a role or rhythm.bpm");
        if (scenario.harmony.scale.degrees.empty() && !any_change("harmony.scale"))
            keys.in_piece({"harmony.home"}, " without a role or a scale");
    }
    if (scenario.landscape.physics.habituation_weight == 0 && !any_change("landscape.habituation_weight"))
        keys.in_piece({"landscape.habituation_tau"}, " while habituation_weight is 0");
    const auto follows_bands = [](const Spawn& spawn) { return spawn.brain.type == BrainType::kuramoto; };
    if (std::ranges::none_of(scenario.spawns, follows_bands))
        keys.in_piece({"rhythm.vitality"}, " on the sound, since no brain has the type kuramoto");
}

/// Calls `idle` with the keys that a `[[set]]` may change too, and that this group does not read.
template <class Idle>
void for_idle_role_keys(const Spawn& spawn, const Idle& idle) {
    if (spawn.role == Role::none)
        return idle({"density", "syncopation", "offbeat", "legato", "enters"}, " on a group without a role");
    if (spawn.role != Role::arpeggio) idle({"offbeat"}, " on any role but arpeggio");
    if (spawn.role == Role::counter) idle({"syncopation"}, " on the role counter");
    if (spawn.role == Role::drums) idle({"freq", "range"}, " on the role drums");
    if (spawn.brain.type != BrainType::drone) return;
    idle({"brain.rate", "brain.phase", "brain.swing", "brain.pattern", "brain.stagger", "brain.coupling",
          "brain.band", "brain.ratio", "brain.sensitivity"},
         ", since the role plays the notes: give the brain a type to let it keep its own time");
    if (spawn.instrument.empty()) idle({"brain.hold"}, ", since the role holds the notes: use legato");
    if (spawn.body.type_name() == std::string_view("struck"))
        idle({"brain.attack", "brain.decay", "brain.sustain", "brain.release"},
             " on a struck body, which rings by itself: use body.ring or body.damper");
}

void check_range(const Value& table, std::string_view list, std::span<const double> range, Role role,
                 IdleKeys& keys) {
    const Value* written = table.find("range");
    if (written == nullptr || range.empty() || role == Role::none || role == Role::drums) return;
    if (interval(Hz{range[0]}, Hz{range[1]}) >= kNarrowestRange) return;
    keys.say(
        *written,
        fmt::format("{}.range is less than an octave, so the role {} leaves it for the tones that it lacks",
                    list, kRoleNames[static_cast<std::size_t>(role)]));
}

void check_group(const Value& written, const Spawn& spawn, IdleKeys& keys) {
    const auto idle = [&](KeyPaths paths, std::string_view reason) {
        keys.in_group(written, spawn, paths, reason);
    };
    for_idle_role_keys(spawn, idle);
    check_range(written, "spawn", spawn.range, spawn.role, keys);
    if (spawn.role == Role::none && spawn.brain.type == BrainType::drone)
        idle({"move_on_onset"}, " on a brain of type drone, which has no onsets");
    if (spawn.respawn != Spawn::Respawn::inherit) idle({"mutation"}, " unless respawn is inherit");
    if (spawn.respawn == Spawn::Respawn::none) idle({"timbre_mutation"}, " without respawn");
    if (spawn.life.type == LifeSettings::Type::endless && !spawn.life.lifespan)
        idle({"respawn"}, ", since no voice dies: give its life a lifespan or another type");
    if (spawn.count == 1) idle({"every"}, " on a single voice");
}

void check_changes(const Scenario& scenario, IdleKeys& keys) {
    // Groups that share a tag may differ, and then one of them may read the key.
    std::map<std::string_view, const Spawn*> only_group;
    for (const Spawn& spawn : scenario.spawns) {
        const auto [place, is_new] = only_group.emplace(spawn.tag, &spawn);
        if (!is_new) place->second = nullptr;
    }
    const std::span<const Value> written = keys.entries("set");
    for (std::size_t i = 0; i < std::min(written.size(), scenario.changes.size()); ++i) {
        const Spawn* spawn = only_group[scenario.changes[i].tag];
        if (spawn == nullptr) continue;
        for_idle_role_keys(*spawn, [&](KeyPaths paths, std::string_view reason) {
            keys.in_change(written[i], paths, reason);
        });
        check_range(written[i], "set", scenario.changes[i].range, spawn->role, keys);
    }
}

void check_loop_tempo(const Scenario& scenario) {
    if (!scenario.job.loops || !scenario.rhythm.bpm || !scenario.duration) return;
    const PieceOpening opening = scenario.opening();
    const double stated = *scenario.rhythm.bpm;
    if (std::abs(opening.bpm / stated - 1) < kSameTempo) return;
    log_warning(
        "seamless changes rhythm.bpm from {:g} to {:.4g}, so that {:g} s hold whole bars: a duration of "
        "{:.6g} s would keep it",
        stated, opening.bpm, scenario.duration->value, scenario.duration->value * opening.bpm / stated);
}

}  // namespace

void warn_of_idle_keys(const RenderSettings& settings) {
    const Scenario& scenario = settings.scenario;
    IdleKeys keys(settings);
    check_piece(scenario, keys);
    const std::span<const Value> groups = keys.entries("spawn");
    for (std::size_t i = 0; i < std::min(groups.size(), scenario.spawns.size()); ++i)
        check_group(groups[i], scenario.spawns[i], keys);
    check_changes(scenario, keys);
    check_loop_tempo(scenario);
}

void warn_of_missing_input(const RenderSettings& settings) {
    if (settings.scenario.expects_input)
        return log_warning("these voices are meant to play along: add --input FILE, or --live --input mic");
    IdleKeys keys(settings);
    keys.in_piece({"input_gain"}, " without --input");
    if (settings.scenario.has_roles()) keys.in_piece({"balance", "lookahead"}, " without --input");
}

void warn_of_idle_font(const RenderSettings& settings, const std::string& input) {
    const auto is_sampled = [](const Spawn& spawn) { return spawn.body.type_name() == "sampled"; };
    constexpr std::array kRecordings{".wav", ".flac", ".aiff", ".ogg", ".opus", ".mp3", ".m4a"};
    const auto names_input = [&input](const char* extension) { return has_extension(input, extension); };
    const bool may_be_midi =
        !input.empty() && input != "mic" && std::ranges::none_of(kRecordings, names_input);
    if (!settings.soundfont.empty() && !may_be_midi &&
        std::ranges::none_of(settings.scenario.spawns, is_sampled))
        log_warning("soundfont has no effect without a gm: instrument or an --input that is MIDI");
}

void warn_of_input(const RenderSettings& settings, const InputSummary& input, Seconds length) {
    const Scenario& scenario = settings.scenario;
    const bool had_song = input.had(InputKind::song) || input.had(InputKind::tune);
    if (!had_song && !input.had(InputKind::drone) && !input.had(InputKind::drums)) {
        if (input.had(InputKind::speech))
            return log_warning(
                "found no music in --input; the voices play a quiet bed under its speech, which only balance "
                "raises");
        if (!input.had(InputKind::noise))
            return log_warning(
                "found no music in --input: it is silent, faint or too short, so the voices rest");
        log_warning("found no music in --input; the voices play calmly under whatever sounds");
    }
    const bool goes_on = input.last_kind == InputKind::drone || input.last_kind == InputKind::speech;
    if (scenario.duration && !goes_on && input.last_sound + kUnnoticedSilence < length) {
        log_warning(
            "--input falls silent at {:.1f} s, and the voices rest from there to the end at {:g} s: leave "
            "out the duration, or make the input longer",
            input.last_sound.value, length.value);
    }
    if (!had_song || !scenario.sections.empty()) return;

    constexpr std::string_view kReason =
        " on the roles while they follow a song, which gives them its own key, chords and form";
    IdleKeys keys(settings);
    keys.in_piece({"harmony.home", "harmony.mode", "harmony.scale", "harmony.pace", "harmony.richness",
                   "harmony.memory", "harmony.well_contrast", "form.motif", "form.ending", "hit"},
                  kReason);
    keys.in_piece({"rhythm.rubato", "rhythm.bpm_range"}, " while the roles follow the beat of a song");
    if (std::ranges::count(scenario.spawns, Role::none, &Spawn::role) == 0)
        keys.in_piece({"landscape.mirror_weight", "landscape.habituation_weight"}, kReason);
}

}  // namespace conchordal
