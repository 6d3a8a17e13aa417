#include <set>

#include "cli/growth/takes.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

constexpr std::string_view kBeats = R"("event":"beat")";
constexpr std::string_view kOnsets = R"("event":"onset")";

void check_ending(const Measures& measures) {
    CHECK(measures.at("ends_on_cadence") == 1);
    CHECK(measures.at("ring_seconds") > 2);
    CHECK(measures.at("last_db") < -40);
}

}  // namespace

TEST_CASE("parts change chords together on strong beats, under phrases of a theme that returns") {
    const Garden garden;
    garden.grow("bare.toml" + kQuickly, 5);
    const Measures measures = garden.measure("measure-form");
    CHECK(measures.at("on_strong_beat") >= 0.97);
    CHECK(measures.at("widest_arrival_ms") <= 20);
    CHECK(measures.at("shortest_phrase") >= 2);
    CHECK(measures.at("longest_phrase") <= 8);
    CHECK(measures.at("theme_returns") == 1);
    check_ending(measures);
}

TEST_CASE("level, density and distance from home follow a drawn curve, and not a flat one") {
    const Garden garden;
    const std::string script = "measure-form --curve 0.1,0.9,0.1,0.9,0.1";
    garden.grow("bare.toml --set form.tension=0.1,0.9,0.1,0.9,0.1" + kQuickly, 6);
    const Measures drawn = garden.measure(script);
    garden.grow("bare.toml --set form.tension=0.5" + kQuickly, 6);
    const Measures flat = garden.measure(script);
    for (const char* name : {"level_r", "density_r", "distance_r"}) {
        CAPTURE(name);
        CHECK(drawn.at(name) >= 0.6);
        CHECK(std::abs(flat.at(name)) < 0.45);
    }
}

TEST_CASE("a piece that ends at its height keeps busy and far from home up to its cadence") {
    const Garden garden;
    garden.grow("bare.toml --set form.tension=0.1,0.9" + kQuickly, 10);
    const Measures measures = garden.measure("measure-form --curve 0.1,0.9");
    CHECK(measures.at("density_r") >= 0.6);
    CHECK(measures.at("distance_r") >= 0.58);
    check_ending(measures);
}

TEST_CASE("a piece of 20 s ends on a cadence that rings out") {
    for (const char* tempo : {"", "--set rhythm.bpm=60", "--set rhythm.bpm=140"}) {
        CAPTURE(tempo);
        const Garden garden;
        garden.grow("bare.toml --duration 20" + kQuickly + tempo, 4);
        check_ending(garden.measure("measure-form"));
    }
}

TEST_CASE("ten minutes neither freeze nor drift, and end on a cadence") {
    const Garden garden;
    garden.grow("bare.toml --duration 600" + kQuickly, 1);
    const Measures measures = garden.measure("measure-form");
    check_ending(measures);
    CHECK(measures.at("drift_cents") <= 10);
    std::map<long, std::set<long>> roots_by_minute;
    for (const Value& beat : events_with(garden.read("take1.jsonl"), kBeats)) {
        const std::vector<Value>& chord = beat.find("chord")->items();
        if (chord.empty()) continue;
        roots_by_minute[static_cast<long>(number(beat, "t") / 60)].insert(
            std::lround(cents_from_tone(chord[0].number(), number(beat, "home")) / 100));
    }
    REQUIRE(roots_by_minute.size() == 10);
    for (const auto& [minute, roots] : roots_by_minute) CHECK(roots.size() >= 3);
}

TEST_CASE("a set changes the key, the tempo and the meter, and the piece still ends at home") {
    const Garden garden;
    garden.write("turn.toml", R"(
        duration = 50
        rhythm = { bpm = 90, meter = "4/4", rubato = 0 }
        harmony = { home = "C3", mode = "major" }
        spawn = [{ role = "bass" }, { role = "chord" }]
        set = [{ at = 21, rhythm = { bpm = 132, meter = "3/4" }, harmony = { home = "E3", mode = "minor" } }])");
    const std::string report = garden.must("cc-render turn.toml --report -" + kQuickly);
    for (const Value& beat : events_with(report, kBeats)) {
        const double time = number(beat, "t");
        if (time > 20.9 && time < 24) continue;
        CHECK(number(beat, "bpm") == (time < 21 ? 90 : 132));
        CHECK(number(beat, "meter") == (time < 21 ? 4 : 3));
        CHECK(number(beat, "home") == Approx(time < 21 ? 130.813 : 164.814));
    }
    const Value last = events_with(report, R"("tag":"bass")").back();
    CHECK(std::abs(cents_from_tone(number(last, "hz"), 164.814)) < 0.1);
}

TEST_CASE("a loop is whole bars, and leads back to its first chord") {
    const Garden garden;
    const std::string report =
        garden.must("cc-render bare.toml --duration 31 --seamless --report - -o loop.wav" + kQuickly);
    CHECK(garden.must("soxi -s loop.wav 2>/dev/null") == "496000\n");
    const std::vector<Value> beats = events_with(report, kBeats);
    const Value& last = beats.back();
    CHECK(number(last, "beat") == number(last, "meter"));
    CHECK(number(last, "t") + 60 / number(last, "bpm") == Approx(31).margin(0.003));
    const auto root = [](const Value& beat) { return beat.find("chord")->items().at(0).number(); };
    CHECK(cents_from_tone(root(last), root(beats.front())) == Approx(702 - 1200).margin(1));
}

TEST_CASE("each control of a role does what its help says") {
    const Garden garden;
    garden.write("all.toml", R"(
        duration = 40
        rhythm = { bpm = 100, meter = 4, rubato = 0 }
        form = { tension = [0.5] }
        spawn = [{ role = "bass" }, { role = "chord" }, { role = "arpeggio" }, { role = "melody" }])");
    const auto grown = [&](const std::string& setting) {
        return garden.must("cc-render all.toml --report -" + kQuickly + setting);
    };
    const auto notes = [](const std::string& report, const char* tag) {
        return onset_times(report, tag).size();
    };
    const auto mean_of = [](const std::string& report, std::string_view part, const auto& value) {
        double sum = 0;
        const std::vector<Value> events = events_with(report, part);
        for (const Value& event : events) sum += value(event);
        return sum / static_cast<double>(events.size());
    };
    const std::string usual = grown("");
    for (const char* tag : {"bass", "chord", "arpeggio", "melody"})
        CHECK(notes(grown(fmt::format("--set spawn.{}.density=1", tag)), tag) > notes(usual, tag));
    CHECK(notes(grown("--set spawn.arpeggio.enters=0.6"), "arpeggio") == 0);

    const auto on_pulse = [](const std::string& report, const char* tag, double beats) {
        return mean_phase(onset_times(report, tag), 100.0 / 60 / beats).real();
    };
    CHECK(on_pulse(grown("--set spawn.chord.syncopation=1"), "chord", 1) <
          on_pulse(grown("--set spawn.chord.syncopation=0"), "chord", 1) - 0.1);
    CHECK(on_pulse(grown("--set spawn.arpeggio.offbeat=1"), "arpeggio", 2) < -0.5);
    CHECK(on_pulse(usual, "arpeggio", 0.5) > 0.95);
    CHECK(on_pulse(grown("--set rhythm.swing=0.33"), "arpeggio", 0.5) < 0.8);
    CHECK(on_pulse(grown("--set rhythm.rubato=1"), "bass", 0.5) < 0.5);

    const auto length = [](const Value& onset) { return number(onset, "length"); };
    CHECK(mean_of(grown("--set spawn.chord.legato=0.3"), kOnsets, length) < mean_of(usual, kOnsets, length));
    const auto tones = [](const Value& beat) {
        return static_cast<double>(beat.find("chord")->items().size());
    };
    CHECK(mean_of(grown("--set harmony.richness=1"), kBeats, tones) > mean_of(usual, kBeats, tones) + 0.5);
    const std::string held = "--set spawn.chord.density=0 --set harmony.pace=";
    CHECK(notes(grown(held + "2"), "chord") > 2 * notes(grown(held + "0.4"), "chord"));
}

TEST_CASE("a bad role, meter, curve or tuning gets one clear error") {
    const Garden garden;
    garden.write("falling.scl", "falls\n1\n-100.0\n");
    for (const auto& [arguments, message] : std::vector<std::pair<std::string, std::string>>{
             {"--set spawn.0.role=bas", "did you mean bass?"},
             {"--set rhythm.meter=17", "meter = 17: expected a whole number, 2 to 16"},
             {"--set rhythm.meter=6/3", "expected a whole number, 2 to 16"},
             {"--set form.tension=0.2,7", "each 0 to 1"},
             {"--set spawn.1.count=9", "at most 8 in a group with a role"},
             {"--scale missing.scl", "missing.scl"},
             {"--scale falling.scl", "the tuning repeats at its last degree"}}) {
        const Outcome outcome = garden.run("cc-render bare.toml --check " + arguments);
        CHECK(outcome.status == 2);
        CHECK_THAT(outcome.err, contains(message));
        CHECK(std::count(outcome.err.begin(), outcome.err.end(), '\n') == 1);
    }
    CHECK_THAT(garden.run("cc-render").err, contains("cc-render --preset song -o song.wav"));
    CHECK_THAT(garden.run("cc-render bare.toml --check --set spawn.0.reach=50").err,
               contains("reach has no effect"));
}

TEST_CASE("a dumped piece with roles gives the same bytes, on any number of threads") {
    const Garden garden;
    garden.must(R"(cc-render --preset song --duration 8 --dump-config >song.toml
        cc-render --preset song --duration 8 --threads 1 -o one.wav
        cc-render song.toml --threads 2 -o two.wav --report events.jsonl --plot score.png 2>warnings)");
    CHECK(garden.read("one.wav") == garden.read("two.wav"));
    CHECK(garden.read("warnings").empty());
}
