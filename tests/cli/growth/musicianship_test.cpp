// The bounds describe plain, orderly tonal music. docs/models/growth.md sets the figures beside Bach's.
#include <set>

#include "cli/growth/takes.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

struct Bounds {
    std::string name;
    double low;
    double high;
};

const std::vector<Bounds> kWanted{
    {"triads", 0.75, 1},     {"cents_off", 0, 4},     {"in_key", 0.92, 1},       {"roots", 5, 8},
    {"top_root", 0.25, 0.5}, {"by_fifth", 0.5, 0.85}, {"voice_leading", 0, 2.7}, {"ends_home", 0.9, 1},
    {"steps", 0.6, 0.9},     {"leaps", 0, 0.05},      {"repeats", 0, 0.3},       {"span", 9, 20},
    {"on_chord", 0.7, 0.95}, {"motifs", 0.2, 1},      {"note_lengths", 3, 99},   {"alike", 0, 0.35}};

Measures check_ten_seeds(const Garden& garden, const std::string& arguments) {
    CAPTURE(arguments);
    garden.grow(arguments, 10);
    Measures measures = garden.measure("musicianship");
    for (const auto& [name, low, high] : kWanted) {
        CAPTURE(name);
        CHECK(measures.at(name) >= low);
        CHECK(measures.at(name) <= high);
    }
    return measures;
}

void check_loudness(const Garden& garden) {
    const std::string summaries = garden.must(
        "for take in take*.wav; do ffmpeg -nostdin -nostats -i $take -af ebur128=peak=true:framelog=verbose "
        "-f null - 2>&1 | "
        "awk '$1 == \"I:\" || $1 == \"Peak:\" { print $2 }'; done");
    std::istringstream numbers(summaries);
    int takes = 0;
    for (double lufs = 0, peak = 0; numbers >> lufs >> peak; ++takes) {
        CHECK(lufs >= -20);
        CHECK(lufs <= -14);
        CHECK(peak < -1);
    }
    CHECK(takes > 0);
}

}  // namespace

TEST_CASE("three bare roles grow tonal music") {
    const Garden garden;
    const Measures measures = check_ten_seeds(garden, "bare.toml" + kQuickly);
    CHECK(measures.at("triads") > 0.95);
    CHECK(measures.at("in_key") > 0.96);
}

// A style has its own share of sevenths, leaps and endings; scripts/resemblance measures those.
TEST_CASE("the presets grow tonal music at a fit level") {
    for (const char* preset :
         {"song", "chorale", "waltz", "calm", "groove", "folk", "jazz", "bossa", "film", "electronic"}) {
        CAPTURE(preset);
        const Garden garden;
        garden.grow(fmt::format("--preset {} --rate 24000", preset), 2);
        const Measures measures = garden.measure("musicianship");
        CHECK(measures.at("cents_off") <= 4);
        CHECK(measures.at("in_key") >= 0.8);
        check_loudness(garden);
    }
}

TEST_CASE("the bare roles and the presets that show hearing are at a fit level") {
    for (const char* arguments : {"--preset gamelan", "--preset flock", "bare.toml"}) {
        CAPTURE(arguments);
        const Garden garden;
        garden.grow(std::string(arguments).append(" --rate 24000"), 2);
        check_loudness(garden);
    }
}

TEST_CASE("in minor most chords are minor, and so is the last") {
    const Garden garden;
    CHECK(check_ten_seeds(garden, "bare.toml --set harmony.mode=minor" + kQuickly).at("minor") >= 0.5);
    for (int seed = 1; seed <= 10; ++seed) {
        const std::string report = garden.read(fmt::format("take{}.jsonl", seed));
        const double home = number(events_with(report, R"("event":"beat")").back(), "home");
        std::set<long> tones;
        for (const Value& state : events_with(report, R"({"t":89.9)")) {
            if (state.find("hz") != nullptr)
                tones.insert(std::lround(cents_from_tone(number(state, "hz"), home)));
        }
        CHECK(tones == std::set<long>{0, 316, 702 - 1200});
    }
}

TEST_CASE("four and five chord voices grow tonal music") {
    for (const char* count : {"4", "5"})
        check_ten_seeds(Garden(), "bare.toml" + kQuickly + "--set spawn.chord.count=" + count);
}

TEST_CASE("slow and fast tempos grow tonal music") {
    for (const char* bpm : {"60", "140"})
        check_ten_seeds(Garden(), "bare.toml" + kQuickly + "--set rhythm.bpm=" + bpm);
}

TEST_CASE("sine and bright bodies grow tonal music") {
    for (const char* body : {"{ type = \"sine\" }", "{ partials = 16, brightness = 0.8 }"}) {
        const Garden garden;
        garden.write(
            "own.toml",
            fmt::format(
                R"(spawn = [{{ role = "bass", body = {0} }}, {{ role = "chord", body = {0} }}, {{ role = "melody", body = {0} }}])",
                body));
        check_ten_seeds(garden, "own.toml" + kQuickly);
    }
}

TEST_CASE("without memory there is no key") {
    const Garden garden;
    garden.grow("bare.toml --set harmony.memory=0" + kQuickly, 4);
    CHECK(garden.measure("musicianship").at("in_key") < 0.9);
}

TEST_CASE("with unflattened wells there are no triads") {
    const Garden garden;
    garden.grow("bare.toml --set harmony.well_contrast=1" + kQuickly, 4);
    CHECK(garden.measure("musicianship").at("triads") < 0.2);
}
