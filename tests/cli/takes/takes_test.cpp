#include "cli/growth/takes.hpp"

#include <set>

#include "core/notes.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

const std::string kFast = " --rate 8000 --set effect=[] --set landscape.max_hz=1000 --threads 1 ";

constexpr std::string_view kVerseAndChorus = R"(
rhythm = { bpm = 96, meter = 4 }
harmony = { home = "A3", mode = "minor" }
form = { ending = "button" }
spawn = [{ role = "bass" }, { role = "chord" }, { role = "melody" }, { role = "drums" }]

[[section]]
name = "verse"
bars = 8
chords = "Am | G | F | Dm E7"
notes.melody = "A4:1 C5:0.5 D5:0.5 E5:2 | ? | ? | r:4"
parts = ["bass", "chord", "melody"]

[[section]]
name = "chorus"
bars = 8
tension = 0.9

[[section]]
name = "verse"
)";

struct Onset {
    double time = 0;
    long key = 0;
    double length = 0;

    friend bool operator==(const Onset&, const Onset&) = default;
};

std::vector<Onset> onsets_of(const std::string& report, std::string_view tag, double from = -1,
                             double to = 1e9) {
    std::vector<Onset> found;
    for (const Value& onset : events_with(report, R"("event":"onset")")) {
        const double time = number(onset, "t");
        if (onset.find("tag")->text() == tag && time >= from - 0.02 && time < to - 0.02)
            found.push_back({time, std::lround(to_midi(Hz{number(onset, "hz")})), number(onset, "length")});
    }
    return found;
}

std::vector<long> keys_of(const std::vector<Onset>& onsets) {
    std::vector<long> keys;
    std::ranges::transform(onsets, std::back_inserter(keys), &Onset::key);
    return keys;
}

/// The share of the tune's time on a tone of the chord with which each note starts.
double share_on_chord(const std::string& report) {
    const std::vector<Value> beats = events_with(report, R"("event":"beat")");
    double on = 0;
    double all = 0;
    for (const Onset& onset : onsets_of(report, "melody")) {
        const auto is_past = [&onset](const Value& beat) { return number(beat, "t") < onset.time + 0.02; };
        const auto is_it = [&onset](const Value& tone) {
            return (std::lround(to_midi(Hz{tone.number()})) - onset.key) % 12 == 0;
        };
        all += onset.length;
        if (std::ranges::any_of((std::ranges::partition_point(beats, is_past) - 1)->find("chord")->items(),
                                is_it))
            on += onset.length;
    }
    return on / all;
}

void check_take(const Sandbox& sandbox, const std::string& arguments) {
    CAPTURE(arguments);
    const Outcome outcome = sandbox.run("mkdir -p kept && cc-render " + arguments + kFast +
                                        "--take kept/take.toml -o one.wav && cc-render kept/take.toml "
                                        "--threads 1 -o two.wav && cmp one.wav two.wav");
    CAPTURE(outcome.out, outcome.err);
    CHECK(outcome.status == 0);
    CHECK(outcome.err.empty());
}

}  // namespace

TEST_CASE("a take of any preset gives the same bytes") {
    const Sandbox sandbox;
    int seed = 0;
    for (const char* preset : {"song", "groove", "waltz", "chorale", "calm", "folk", "jazz", "bossa", "film",
                               "electronic", "gamelan", "flock", "ambient"})
        check_take(sandbox, fmt::format("--preset {} --seed {} --duration 50", preset, ++seed));
    sandbox.must("cc-render --preset song --take song.toml" + kFast);
    CHECK(sandbox.read("song.toml").size() < 40'000);
}

TEST_CASE("a take gives the same bytes whatever steered the piece") {
    const Garden garden;
    garden.write("slendro.scl", "slendro\n5\n231.\n474.\n717.\n955.\n1208.\n");
    garden.write("written.toml", kVerseAndChorus);
    garden.write(
        "turn.toml",
        R"(set = [{ at = 11, over = 5, rhythm = { bpm = 132, meter = "6/8" }, harmony = { home = "E3", mode = "dorian" } }])");
    garden.write("guest.toml", R"(duration = 40
        spawn = [{ role = "bass" }, { role = "chord" }, { role = "counter" }, { freq = 151.3, commitment = 1 },
                 { at = 15, freq = 430, commitment = 1, amp = 0.3 }, { count = 3, range = [400, 900], amp = 0.01 }])");
    garden.write("hits.toml", "hit = [{ at = 12.34 }, { at = 31 }]");
    for (const char* arguments :
         {"--scale slendro.scl", "--seamless", "--config turn.toml", "--config hits.toml",
          "--set form.ending=fade", "--set rhythm.meter=7/8", "--set rhythm.rubato=1 --set rhythm.swing=1/3",
          "--set harmony.home=223.4", "--set landscape.habituation_weight=8",
          "--set 'form.motif=G4:1 E4:1/3 F4:1/3 G4:1/3 C5:2'"})
        check_take(garden, fmt::format("bare.toml --duration 45 {}", arguments));
    check_take(garden, "guest.toml");
    check_take(garden, "written.toml");
    check_take(garden, "written.toml --duration 100");
    garden.must("cc-render written.toml --duration 31 --take cut.toml -o one.wav" + kFast +
                "; cc-render cut.toml -o two.wav; cmp one.wav two.wav");
}

TEST_CASE("a stored take keeps its notes") {
    const Sandbox sandbox;
    for (const char* name : {"take-1", "take-gamelan-1"}) {
        const std::string notes = sandbox.must(fmt::format(
            R"(cc-render "$SRC"/tests/stored/{0}.toml {1} --no-bend --parts p.mid 2>/dev/null
               midicsv p.mid | awk -F', ' '$3 == "Note_on_c" && $6 > 0 {{ print $1, $2, $5 }}' | sort -n -k1 -k2 -k3 |
               diff - "$SRC"/tests/stored/{0}.notes || true)",
            name, kFast));
        CAPTURE(name, notes);
        CHECK(notes.empty());
    }
}

TEST_CASE("what is written is kept, and what is left out is grown") {
    const Sandbox sandbox;
    sandbox.write("piece.toml", kVerseAndChorus);
    for (int seed = 1; seed <= 4; ++seed) {
        const std::string report =
            sandbox.must(fmt::format("cc-render piece.toml --seed {} --report - -o out.wav {}", seed, kFast));
        CHECK(sandbox.must("soxi -D out.wav 2>/dev/null") == "60.000000\n");
        for (const double verse : {0, 40}) {
            CHECK(keys_of(onsets_of(report, "melody", verse, verse + 2.5)) ==
                  std::vector<long>{69, 72, 74, 76});
            CHECK_FALSE(onsets_of(report, "melody", verse + 2.5, verse + 7.5).empty());
            CHECK(onsets_of(report, "melody", verse + 7.5, verse + 10).empty());
            CHECK(onsets_of(report, "drums", verse, verse + 20).empty());
        }
        CHECK(onsets_of(report, "drums", 20, 40).size() > 40);
        CHECK(share_on_chord(report) > 0.7);
        const std::vector<Value> beats = events_with(report, R"("event":"beat")");
        REQUIRE(beats.size() == 96);
        CHECK(beats[32].find("section")->text() == "chorus");
        // E7, pure on its root.
        const std::vector<Value>& dominant = beats[14].find("chord")->items();
        REQUIRE(dominant.size() == 4);
        CHECK(cents_from_tone(dominant[0].number(), 330) == Approx(0).margin(0.1));
        CHECK(cents_from_tone(dominant[1].number(), 330 * 1.25) == Approx(0).margin(0.1));
        // The button is short.
        CHECK(onsets_of(report, "bass").back().length < 0.4);
    }
}

TEST_CASE("a written tune gets its key, and chords that hold it") {
    const Sandbox sandbox;
    sandbox.write("tune.toml", R"(
        spawn = [{ role = "bass" }, { role = "chord" }, { role = "melody" }]
        rhythm.meter = 3
        [[section]]
        notes.melody = "Bb4:2 D5:1 | F5:3 | G5:1 Eb5:1 Bb4:1 | F5:3 | Eb5:1 C5:1 G4:1 | D5:2 Bb4:1 | C5:1 F4:1 A4:1 | Bb4:3")");
    for (int seed = 1; seed <= 4; ++seed) {
        const std::string report =
            sandbox.must(fmt::format("cc-render tune.toml --seed {} --report - {}", seed, kFast));
        CHECK(share_on_chord(report) > 0.9);
        CHECK(std::abs(cents_from_tone(number(events_with(report, R"("event":"beat")").back(), "home"),
                                       466.164)) < 1);
    }
}

TEST_CASE("regrowing changes only what it names") {
    const Sandbox sandbox;
    sandbox.write("piece.toml", kVerseAndChorus);
    const std::string before = sandbox.must("cc-render piece.toml --take take.toml --report -" + kFast);
    for (const auto& [name, changed] : std::vector<std::pair<std::string, std::set<std::string>>>{
             {"chorus.melody", {"melody"}},
             {"chorus.chords", {"bass", "chord"}},
             {"chorus", {"bass", "chord", "melody"}}}) {
        const std::string after = sandbox.must("cc-render take.toml --seed 7 --report - --regrow " + name);
        for (const char* tag : {"bass", "chord", "melody", "drums"}) {
            CAPTURE(name, tag);
            CHECK(onsets_of(after, tag, 0, 20) == onsets_of(before, tag, 0, 20));
            CHECK(onsets_of(after, tag, 40, 60) == onsets_of(before, tag, 40, 60));
            if (name == "chorus" && !changed.contains(tag)) continue;
            CHECK((onsets_of(after, tag, 20, 40) != onsets_of(before, tag, 20, 40)) == changed.contains(tag));
        }
        CHECK(share_on_chord(after) > 0.7);
    }
    CHECK_THAT(sandbox.run("cc-render take.toml --check --seed 2 --regrow chorsu").err,
               contains("did you mean chorus?"));
    CHECK_THAT(sandbox.run("cc-render take.toml --check --seed 2 --regrow chorus.base").err,
               contains("did you mean bass?"));
}

TEST_CASE("the mix changes no note, not even of free voices") {
    const Sandbox sandbox;
    const auto notes = [&](const std::string& settings) {
        return sandbox.must("cc-render --preset flock --duration 20 --rate 16000 --report - " + settings +
                            " | jq -c '[.t, .event, .id, .hz, .chord, .length]'");
    };
    const std::string plain = notes("");
    CHECK(plain.size() > 10'000);
    CHECK((notes("--set spawn.chord.level=-30 --set spawn.flock.level=9 --set spawn.bass.pan=1 --gain -12 "
                 "--set effect=[]") == plain));
}

TEST_CASE("another duration keeps the first theme") {
    const Sandbox sandbox;
    for (const char* arguments : {"--preset song", "--preset song --seed 2 --set form.tension=0.2,0.9,0.3",
                                  "--preset waltz --seed 3"}) {
        // The chords and the tune of the first section that has one, but for its last bar, which leads on.
        const auto first_theme = [&](int seconds) {
            const std::string report = sandbox.must(
                fmt::format("cc-render {} --duration {} --report - {}", arguments, seconds, kFast));
            const std::vector<Value> beats = events_with(report, R"("beat":1,)");
            const double start = onsets_of(report, "melody").at(8).time;
            const auto is_in_theme = [&](const Value& beat) { return number(beat, "t") > start; };
            const std::string name = (std::ranges::find_if(beats, is_in_theme) - 1)->find("section")->text();
            const auto first = std::ranges::find_if(
                beats, [&](const Value& beat) { return beat.find("section")->text() == name; });
            std::vector<long> keys =
                keys_of(onsets_of(report, "melody", number(*first, "t"), number(first[7], "t")));
            for (int bar = 0; bar < 7; ++bar)
                keys.push_back(std::lround(first[bar].find("chord")->items().at(0).number()));
            return keys;
        };
        CAPTURE(arguments);
        CHECK(first_theme(80) == first_theme(97));
    }
}

TEST_CASE("hits and the ends of sections fall on their seconds") {
    const Sandbox sandbox;
    sandbox.write("cue.toml", R"(
        spawn = [{ role = "bass" }, { role = "chord" }, { role = "drums" }]
        rhythm = { bpm = 100, meter = 4, rubato = 0.4 }
        hit = [{ at = 23.456 }, { at = 7.7 }]
        section = [{ name = "a", until = 13 }, { name = "b", bpm = 140, meter = 3, bars = 5 }, { name = "c", until = 33.3 }])");
    const std::string report = sandbox.must("cc-render cue.toml --report - -o cue.wav" + kFast);
    CHECK(sandbox.must("soxi -D cue.wav 2>/dev/null") == "33.300000\n");
    const std::vector<Value> downbeats = events_with(report, R"("beat":1,)");
    for (const double time : {7.7, 13.0, 23.456}) {
        CAPTURE(time);
        CHECK(std::ranges::any_of(
            downbeats, [time](const Value& beat) { return std::abs(number(beat, "t") - time) < 0.01; }));
        if (time != 13) CHECK(onset_times(report, "bass", time - 0.01, time + 0.01).size() == 1);
    }
    // Three bars in 7.7 s, evenly.
    for (const Value& beat : events_with(report, R"("event":"beat")")) {
        if (number(beat, "t") < 7.6) CHECK(number(beat, "bpm") == Approx(12 * 60 / 7.7).margin(0.01));
    }
    for (const auto& [hit, message] : {std::pair{"0.3", "hit.at = 0.3: bar 1 would need 800 beats a minute"},
                                       {"40", "the piece ends at 33.3 s"}}) {
        const Outcome outcome =
            sandbox.run(fmt::format("sed 's/7.7/{}/' cue.toml >bad.toml; cc-render bad.toml --check", hit));
        CHECK_THAT(outcome.err, contains("bad.toml:4: "));
        CHECK_THAT(outcome.err, contains(message));
    }
}

TEST_CASE("a motif is heard whole at least twice") {
    const Garden garden;
    const std::vector<long> motif{67, 64, 65, 67, 72, 71};
    for (int seed = 1; seed <= 4; ++seed) {
        const std::vector<long> keys = keys_of(
            onsets_of(garden.must(fmt::format("cc-render bare.toml --duration 40 --seed {} --report - {} "
                                              "--set 'form.motif=G4:1 E4:0.5 F4:0.5 G4:2 C5:3 B4:1'",
                                              seed, kFast)),
                      "melody"));
        int times = 0;
        for (auto at = keys.begin();
             (at = std::search(at, keys.end(), motif.begin(), motif.end())) != keys.end(); ++at)
            ++times;
        CHECK(times >= 2);
        CHECK(keys.size() > motif.size() * static_cast<std::size_t>(times) + 10);
    }
}

TEST_CASE("a piece rings out, stops short or fades, as its ending says") {
    const Garden garden;
    const auto last_bass_note = [&](const std::string& ending) {
        return onsets_of(garden.must("cc-render bare.toml --duration 30 --report - -o " + ending +
                                     ".wav --set form.ending=" + ending + kFast),
                         "bass")
            .back();
    };
    const Onset ring = last_bass_note("ring");
    CHECK(ring.time + ring.length == Approx(30).margin(0.02));
    CHECK(ring.length > 2.5);
    CHECK(last_bass_note("button").length < 0.6);
    CHECK(last_bass_note("fade").time > 27);
    const auto level = [&](double from) {
        return std::stod(garden.must(
            fmt::format("sox -V1 fade.wav -n trim {} 2 stats 2>&1 | awk '/RMS lev/ {{ print $4 }}'", from)));
    };
    CHECK(level(28) < level(20) - 20);
}
