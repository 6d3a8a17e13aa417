#include "compose/settings.hpp"

#include "core/error.hpp"

namespace conchordal {
namespace {

void declare_count(ParameterTable& table, std::optional<double>& bpm, std::optional<int>& meter) {
    table.add("bpm", bpm, kTempos, "beats in a minute; unset, the seed chooses, or --input gives them");
    table.add("meter", meter, {2, kMaxMeter}, "beats in a bar; unset, 4 or at times 3, or those of --input");
}

void declare_key(ParameterTable& table, KeySettings& key, std::string_view scale_flag) {
    table.add("home", key.home, {8, 24000},
              "the keynote; unset, whatever sounds first, or else the seed chooses");
    table.choice("mode", key.mode, {"any", "major", "minor"},
                 "whether the chord of home follows overtones or undertones; any leaves it to the seed");
    table.path("scale", key.scale.path, "a Scala tuning on home, to which the voices keep")
        .with_flag(scale_flag);
}

}  // namespace

void declare(ParameterTable& table, RoleSettings& settings) {
    table.add("density", settings.density, {0, 1}, "role: how many notes it plays; tension adds more");
    table.add("syncopation", settings.syncopation, {0, 1}, "role: how freely notes fall between the beats");
    table.add("offbeat", settings.offbeat, {0, 1},
              "role: at 1 an arpeggio leaves the strong beats to the others, as in a waltz");
    table.add("legato", settings.legato, {0.05, 1}, "role: the share of its time for which a note is held");
    table.add("enters", settings.enters, {0, 1}, "role: the tension from which the group plays");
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
    declare_count(table, settings.bpm, settings.meter);
    table.pair("bpm_range", settings.bpm_range, kTempos, "the tempos from which the seed chooses");
    table.check([&range = settings.bpm_range] {
        if (range[0] > range[1])
            fail("bpm_range = [{:g}, {:g}]: expected the lower end first", range[0], range[1]);
    });
}

void declare(ParameterTable& table, Taste& taste) {
    table.add("pace", taste.pace, {0.25, 2}, "roles: chords in a bar, on average");
    table.add("richness", taste.richness, {0, 1}, "roles: the share of chords that get a fourth tone");
    table.add("memory", taste.memory, {0, 1}, "roles: how much remembered tones count; at 0 there is no key");
    table.add(
        "well_contrast", taste.well_contrast, {0, 1},
        "roles: the power to which the wells' depths are raised; near 0 chords form, at 1 voices double");
}

void declare(ParameterTable& table, KeySettings& settings) {
    declare_key(table, settings, "");
}

void declare(ParameterTable& table, HarmonySettings& settings) {
    declare_key(table, settings, "--scale");
    declare(table, static_cast<Taste&>(settings));
}

void declare(ParameterTable& table, FormSettings& settings) {
    table.numbers("tension", settings.tension, {0, 1000}, {0, 1},
                  "roles: a curve, spread evenly over the piece; unset, an arch that comes to rest");
}

void declare(ParameterTable& table, PulseChange& change) {
    declare(table, change.feel);
    declare_count(table, change.bpm, change.meter);
}

void declare(ParameterTable& table, HarmonyChange& change) {
    declare(table, change.key);
    declare(table, change.taste);
}

}  // namespace conchordal
