#include "compose/settings.hpp"

#include "core/error.hpp"
#include "score/section.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

void declare_count(ParameterTable& table, std::optional<double>& bpm, std::optional<Metre>& metre) {
    table.add("bpm", bpm, kTempos, "beats in a minute; unset, the seed chooses, or --input gives them");
    declare_metre(
        table, metre,
        "beats in a bar, or a time signature such as \"6/8\"; unset, the style or --input gives it");
}

void declare_key(ParameterTable& table, KeySettings& key, std::string_view scale_flag) {
    table.add("home", key.home, {8, 24000},
              "the keynote; unset, whatever sounds first, or else the seed chooses");
    table.choice("mode", key.mode_number,
                 {"any", kModeNames[0], kModeNames[1], kModeNames[2], kModeNames[3], kModeNames[4],
                  kModeNames[5], kModeNames[6], kModeNames[7]},
                 "the mode of the key; any leaves it to the seed");
    table.path("scale", key.scale.path, "a Scala tuning on home, to which the voices keep")
        .with_flag(scale_flag);
}

}  // namespace

void declare_metre(ParameterTable& table, std::optional<Metre>& metre, std::string_view help) {
    const auto store = [&metre](const Value& value) {
        metre = parse_metre(value.is(Value::Type::number) ? number_text(value.number()) : value.text());
        if (metre && metre->beats() >= 2 && metre->beats() <= kMostBeatsInBar) return;
        fail("expected a whole number, 2 to {}, or a time signature of so many beats, such as \"6/8\"",
             kMostBeatsInBar);
    };
    const auto load = [&metre] {
        return !metre ? Value{} : metre->unit == 4 ? Value(metre->count) : Value(metre->name());
    };
    table.custom("meter", store, load, help);
}

void declare(ParameterTable& table, RoleSettings& settings) {
    table.add("density", settings.density, {0, 1}, "role: how many notes it plays; tension adds more");
    table.add("syncopation", settings.syncopation, {0, 1}, "role: how freely notes fall between the beats");
    table.add("offbeat", settings.offbeat, {0, 1},
              "role: at 1 an arpeggio leaves the strong beats to the others, as in a waltz");
    table.add("legato", settings.legato, {0.05, 1}, "role: the share of its time for which a note is held");
    table.add("enters", settings.enters, {0, 1},
              "role: the tension from which the group plays; drums take 0.25 if they are not alone");
}

void declare(ParameterTable& table, Feel& feel) {
    declare(table, static_cast<RhythmSettings&>(feel));
    table.add("swing", feel.swing, {0, 0.6},
              "roles: delays every second half beat by this share of it; 1/3 gives triplets");
    table.add("rubato", feel.rubato, {0, 1},
              "roles: how much cadences slow down; toward 1 the beats also wander, and no pulse is left");
}

void declare(ParameterTable& table, PulseSettings& settings) {
    declare(table, static_cast<Feel&>(settings));
    declare_count(table, settings.bpm, settings.metre);
    table.pair("bpm_range", settings.bpm_range, kTempos, "the tempos from which the seed chooses");
    table.check([&range = settings.bpm_range] {
        if (range[0] > range[1])
            fail("bpm_range = [{:g}, {:g}]: expected the lower end first", range[0], range[1]);
    });
}

void declare(ParameterTable& table, Taste& taste) {
    table.add("pace", taste.pace, {0.25, 2}, "roles: chords in a bar, on average; unset, the style draws it");
    table.add("richness", taste.richness, {0, 1},
              "roles: the share of chords that get a fourth tone; unset, the style draws it");
    table.add("memory", taste.memory, {0, 1},
              "roles: how firmly they keep to the tones of the key; at 0 there is no key");
    table.add(
        "well_contrast", taste.well_contrast, {0, 1},
        "roles: the power to which the wells' depths are raised; near 0 chords form, at 1 voices double");
}

void declare(ParameterTable& table, KeySettings& settings) {
    declare_key(table, settings, "");
}

void declare(ParameterTable& table, HarmonySettings& settings) {
    declare_key(table, settings, "--scale");
    table.choice(
        "tuning", settings.tuning, {"heard", "just", "equal"},
        "roles: the intervals that suit their instruments, pure ones, or the piano's; a scale overrides it");
    declare(table, static_cast<Taste&>(settings));
}

void declare(ParameterTable& table, FormChange& change) {
    table.numbers("tension", change.tension, {0, 1000}, {0, 1},
                  "roles: a curve, spread evenly over the piece; unset, each section has that of the style");
}

void declare(ParameterTable& table, FormSettings& settings) {
    declare(table, static_cast<FormChange&>(settings));
    table.add("motif", settings.motif, "roles: notes from which the themes grow, such as \"A4:1 C5:1 E5:2\"");
    table.choice("ending", settings.ending, {"ring", "button", "fade"},
                 "roles: a last chord that rings, one short hit, or a fade; unset, the style chooses");
    table.add("tail", settings.tail, {-kLongestTail.value, kLongestTail.value},
              "with sections and no duration: the time after the last bar in which the sound dies away; "
              "under 0 it cuts that bar short");
}

void declare(ParameterTable& table, Hit& hit) {
    table.add("at", hit.at, {0, 7 * 24 * 3600}, "the second on which an accented downbeat falls");
}

void declare(ParameterTable& table, PulseChange& change) {
    declare(table, change.feel);
    declare_count(table, change.bpm, change.metre);
}

void declare(ParameterTable& table, HarmonyChange& change) {
    declare(table, change.key);
    declare(table, change.taste);
}

}  // namespace conchordal
