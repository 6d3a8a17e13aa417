#include <map>

#include "cli/growth/takes.hpp"
#include "piece/formats/scenario_file.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// For the keys whose range suggests no value. Those of bodies and effects are turned in their own tests.
const std::map<std::string, std::string> kTurns{
    {"title", "Title"},
    {"artist", "Artist"},
    {"rate", "9000"},
    {"duration", "3"},
    {"style", "other.toml"},
    {"soundfont", "other.sf2"},
    {"loudness", "-40"},
    {"lookahead", "0"},
    {"landscape.min_hz", "110"},
    {"landscape.max_hz", "700"},
    {"landscape.bins_per_oct", "60"},
    {"rhythm.bpm", "150"},
    {"rhythm.meter", "5"},
    {"rhythm.bpm_range", "60,70"},
    {"harmony.home", "311"},
    {"harmony.scale", "five.scl"},
    {"form.tension", "0.95"},
    {"form.motif", "C5:1 G5:1 D5:2"},
    {"space.output", "ambix"},
    {"space.sofa", "head.sofa"},
    {"space.listener", "1,2,0"},
    {"section", "[{ bars = 1, chords = \"F#m\" }]"},
    {"hit", "[{ at = 3.1 }]"},
    {"set", "[{ at = 1, gain = -6 }]"},
    {"release", "[{ at = 1 }]"},
    {"effect", "[{ type = \"reverb\" }]"},
    {"spawn.0.tag", "other"},
    {"spawn.0.count", "4"},
    {"spawn.0.freq", "700"},
    {"spawn.0.range", "600,1400"},
    {"spawn.0.position", "1,2,0"},
    {"spawn.0.spread", "0.9"},
    {"spawn.0.instrument", "organ"},
    {"spawn.0.effect", "[{ type = \"reverb\" }]"},
    {"spawn.0.brain.pattern", "1,0,0"},
    {"spawn.0.brain.stagger", "1"},
    {"spawn.0.life.breath_gain", "0"},
};

/// The end of its range that is further from its value, or a few times that value in a very wide range.
std::string turned(const Parameter& parameter) {
    const Value now = parameter.load();
    if (parameter.kind == Parameter::Kind::boolean) return now.boolean() ? "false" : "true";
    if (parameter.kind == Parameter::Kind::choice)
        return std::string(now.text() == parameter.choices.back() ? parameter.choices.front()
                                                                  : parameter.choices.back());
    REQUIRE((parameter.kind == Parameter::Kind::number || parameter.kind == Parameter::Kind::integer));
    const auto [least, most] = parameter.range;
    if (most > 130) return fmt::format("{}", std::clamp(3 * now.number() + 1, least, most));
    return fmt::format("{}", now.number() - least > most - now.number() ? least : most);
}

void list_turns(const ParameterTable& table, const std::string& prefix, std::vector<std::string>& turns) {
    for (const Parameter& parameter : table.parameters()) {
        const std::string path = prefix + std::string(parameter.key);
        CAPTURE(path);
        if (path == "scene" || path == "spawn.0.body") continue;  // A scene is only a label in the picture.
        if (kTurns.contains(path)) {
            turns.push_back(path + "=" + kTurns.at(path));
        } else if (parameter.kind == Parameter::Kind::table || path == "spawn") {
            list_turns(members_of(parameter), path + (path == "spawn" ? ".0." : "."), turns);
        } else {
            turns.push_back(path + "=" + turned(parameter));
        }
    }
}

/// Holds song.wav, 6 s of bass and chords.
class Studio : public Garden {
public:
    Studio() {
        write("five.scl", "five steps\n5\n240.\n480.\n720.\n960.\n1200.\n");
        write("song.toml", R"(
            duration = 6
            rate = 8000
            rhythm = { bpm = 120, meter = 4, swing = 0, rubato = 0 }
            harmony = { home = "C4", mode = "major" }
            form = { tension = [0.6] }
            spawn = [{ role = "bass" }, { role = "chord" }])");
        must("cc-render song.toml -o song.wav");
    }

    [[nodiscard]] std::string warnings(std::string_view arguments) const {
        return must(fmt::format("cc-render {} 2>&1 > /dev/null", arguments));
    }
};

}  // namespace

TEST_CASE("every key changes the output or gets a warning, with and without roles and an input") {
    const bool has_roles = GENERATE(false, true);
    const std::string input = GENERATE("", "--input song.wav");
    CAPTURE(has_roles, input);
    const Studio studio;
    studio.must(R"(sed 's/^swing = .*/swing = 0.3/' "$SRC"/configs/styles/default.toml > other.toml)");
    studio.write("base.toml", fmt::format(R"(
        duration = {}
        rate = 8000
        effect = []
        landscape = {{ max_hz = 2000 }}
        release = [{{ at = 4 , tag = "{}" }}]
        {})",
                                          has_roles && input.empty() ? 12 : 5, "first",
                                          has_roles ? R"(
        spawn = [{ tag = "first", role = "arpeggio", count = 2, density = 0.4, body = { partials = 3 } },
                 { role = "melody" }, { role = "chord" }, { role = "bass" }])"
                                                    : R"(
        spawn = [{ tag = "first", count = 3, range = [200, 900] }, { freq = 310 }])"));
    std::vector<std::string> turns{"seed=1"};
    RenderSettings settings = load_render_settings(studio.path("base.toml"));
    list_turns(parameters_of(settings), "", turns);
    REQUIRE(turns.size() > 80);

    std::vector<std::string> idle;
    std::string unturned;
    for (const std::string& turn : turns) {
        const bool renames = turn.starts_with("spawn.0.tag");
        const std::string result =
            studio.must(fmt::format("cc-render base.toml {} {} --set {} --threads 1 -o out.wav --report "
                                    "out.jsonl --parts out.mid 2> out.log || "
                                    "{{ cat out.log >&2; false; }}; cat out.* | md5sum",
                                    input, renames ? "--set release.0.tag=other" : "", shell_word(turn)));
        if (result == unturned) idle.push_back(turn);
        if (unturned.empty()) unturned = result;
    }
    // It asks for a warning where there is no input.
    if (!input.empty()) std::erase(idle, "expects_input=true");
    CAPTURE(idle);
    CHECK(idle.empty());
}

TEST_CASE("the presets, their dumps and their takes give no warning") {
    const Studio studio;
    const std::string warnings = studio.must(R"(
        for file in "$SRC"/configs/render/*.toml; do
            grep -q '^\[\[spawn' "$file" || continue
            preset=--preset=$(basename "$file" .toml)
            input=$(grep -q '^expects_input' "$file" && echo --input song.wav || true)
            cc-render $preset --dump-config > dump.toml
            for scenario in "$preset" dump.toml; do cc-render $scenario $input --duration 3 --rate 8000 -o out.wav; done
            grep -q '^role' "$file" || continue
            cc-render $preset $input --duration 3 --rate 8000 -q --take take.toml
            cc-render take.toml -o out.wav
        done 2>&1
        cc-render --preset song --input song.wav --rate 8000 -o out.wav 2>&1)");
    CHECK(warnings.empty());
}

TEST_CASE("a key or a scale that a song overrules gets a warning, and one that a drone obeys gets none") {
    const Studio studio;
    const std::string band = "--preset band --rate 8000 -o out.wav ";
    CHECK_THAT(studio.warnings(band + "--input song.wav --scale five.scl"),
               contains("harmony.scale has no effect"));
    CHECK_THAT(studio.warnings(band + "--input song.wav --set harmony.home=D4"),
               contains("harmony.home has no effect"));
    CHECK_THAT(studio.warnings(band + "--input song.wav --set harmony.mode=minor"),
               contains("harmony.mode has no effect"));
    write_audio(studio.path("drone.wav"), {{harmonic_tone(Hz{110}, 6, 0.1, Seconds{8})}});
    CHECK(studio.warnings(band + "--input drone.wav --scale five.scl").empty());
}

TEST_CASE("a loop that cannot keep a stated tempo says so, and names a length that can") {
    const Studio studio;
    const std::string loop = "song.toml --seamless --check --duration ";
    // Nine seconds are four and a half bars, and five take ten.
    const std::string warning = studio.warnings(loop + "9");
    CHECK_THAT(warning, contains("from 120 to 133.3"));
    CHECK_THAT(warning, contains("a duration of 10 s"));
    CHECK(studio.warnings(loop + "10").empty());
}

TEST_CASE("a role keeps to a range of an octave, and warns of a narrower one") {
    const Garden garden;
    for (const char* role : {"bass", "chord", "melody", "arpeggio", "counter"}) {
        CAPTURE(role);
        garden.write("one.toml",
                     fmt::format(R"(spawn = [{{ tag = "one", role = "{}", range = ["C4", "C5"] }}])", role));
        const Outcome wide = garden.run("cc-render one.toml --duration 30 --report -" + kQuickly);
        CHECK(wide.err.empty());
        double furthest = 0;
        for (const Value& onset : events_with(wide.out, R"("event":"onset")"))
            furthest = std::max(furthest, std::abs(1200 * std::log2(number(onset, "hz") / 370)));
        CHECK(furthest < 650);
        CHECK_THAT(garden.run("cc-render one.toml --check --set spawn.one.range=C4,E4").err,
                   contains("less than an octave"));
    }
}

TEST_CASE("drums alone play at a low tension, and strike a downbeat on which they are born") {
    const Garden garden;
    garden.write("alone.toml", R"(
        duration = 8
        form = { tension = [0.05] }
        spawn = [{ role = "drums" }])");
    CHECK(onset_times(garden.must("cc-render alone.toml --report -" + kQuickly), "drums").size() >= 8);
    // A bar lasts 2.35 s.
    garden.write("late.toml", R"(
        duration = 30
        rhythm = { bpm = "4800/47", meter = 4, rubato = 0 }
        form = { tension = [0.6] }
        spawn = [{ role = "bass" }, { role = "drums", at = 23.5 }])");
    const std::vector<double> strokes =
        onset_times(garden.must("cc-render late.toml --report -" + kQuickly), "drums");
    REQUIRE(!strokes.empty());
    CHECK(strokes.front() == Approx(23.5).margin(0.015));
}

TEST_CASE("the report is in order of time") {
    const Studio studio;
    for (const char* arguments : {"--preset song --duration 20", "--preset band --input song.wav",
                                  "--preset ambient --duration 10 --set rhythm.bpm=97"}) {
        CAPTURE(arguments);
        const std::vector<Value> events =
            events_with(studio.must(fmt::format("cc-render {} --rate 8000 --report -", arguments)));
        REQUIRE(events.size() > 100);
        CHECK(std::ranges::is_sorted(events, {}, [](const Value& event) { return number(event, "t"); }));
    }
}
