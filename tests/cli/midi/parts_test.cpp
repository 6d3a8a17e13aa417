// --parts, as mido reads it and FluidSynth plays it.
#include <algorithm>
#include <map>
#include <set>

#include "cli/midi/read_midi.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// A just seventh chord, 4:5:6:7, whose top voice steps down; and a pulse at 100 BPM.
const std::string kChord = R"(
    title = "Chord"
    duration = 4.8
    scene = [{ at = 2.4, name = "turn" }]
    set = [{ at = 2.4, over = 0.1, tag = "top", freq = 675 }]
    spawn = [{ tag = "pad", freq = 400, commitment = 1 }, { tag = "pad", freq = 500, commitment = 1 },
             { tag = "pad", freq = 600, commitment = 1, amp = 0.025 }, { tag = "top", freq = 700, commitment = 1, program = 21 },
             { tag = "ghost", freq = 100, audible = false },
             { tag = "tick", freq = 150, commitment = 1, brain = { rate = 3.33333333, decay = 0.2 } }])";

double note_of(double hz) {
    return 69 + 12 * std::log2(hz / 440);
}

}  // namespace

TEST_CASE("each audible tag is a track, whose notes are bent into tune before they start") {
    const Sandbox box;
    box.write("chord.toml", kChord);
    box.must("cc-render chord.toml --parts x.mid; cc-render chord.toml --parts - | cmp - x.mid");
    const MidiReading file(box, "x.mid");
    CHECK(file.figure("type") == 1);
    CHECK(file.figure("length") == Approx(4.8).margin(0.002));
    CHECK(file.text("tracks") == "Chord, pad, top, tick");
    CHECK(file.text("meta") == "0: 4/4, 0: 100 BPM, 4: turn");
    CHECK_THAT(file.text("kinds"), !contains("touch"));

    const std::vector<Value> pad = file.notes("pad");
    REQUIRE(pad.size() == 3);
    for (std::size_t i = 0; i < 3; ++i) {
        CHECK(number(pad[i], "pitch") == Approx(note_of(400 + 100 * static_cast<double>(i))).margin(0.02));
        CHECK(number(pad[i], "beats") == 8);
    }
    CHECK(number(pad[0], "velocity") == Approx(2 * number(pad[2], "velocity")).margin(1));
    const std::vector<Value> top = file.notes("top");
    REQUIRE(top.size() == 2);
    CHECK(number(top[1], "program") == 21);
    CHECK(number(top[1], "pitch") == Approx(note_of(675)).margin(0.02));
    CHECK(number(top[1], "start") == Approx(2.45).margin(0.03));
    CHECK(number(top[1], "bend_lead") > 0);
    const std::vector<Value> ticks = file.notes("tick");
    REQUIRE(ticks.size() == 16);
    for (std::size_t i = 0; i < ticks.size(); ++i)
        CHECK(number(ticks[i], "beat") == 0.5 * static_cast<double>(i));
    for (const Value& note : file.notes())
        CHECK((number(note, "bends") == 0 && number(note, "channel") != 9));
}

TEST_CASE("without bends a part has one channel, and the nearest keys") {
    const Sandbox box;
    box.write("chord.toml", kChord);
    box.must("cc-render chord.toml --parts x.mid --no-bend");
    const MidiReading file(box, "x.mid");
    CHECK_THAT(file.text("kinds"), !contains("pitchwheel"));
    std::vector<double> keys;
    for (const Value& note : file.notes("pad")) {
        keys.push_back(number(note, "key"));
        CHECK(number(note, "channel") == 0);
    }
    CHECK(keys == std::vector<double>{67, 71, 74});
}

TEST_CASE("played by FluidSynth, a part is within 10 cents of the piece and does not wobble") {
    const Sandbox box;
    box.write("chord.toml", kChord);
    box.must(
        "cc-render chord.toml --set spawn.tick.audible=false --set spawn.top.audible=false --parts x.mid; "
        "fluidsynth -niq -R 0 -C 0 -r 48000 -F x.wav /usr/share/sounds/sf2/TimGM6mb.sf2 x.mid");
    const Signal sound = read_audio(box.path("x.wav")).mono();
    for (const Hz pitch : {Hz{400}, Hz{500}}) {
        std::set<double> cents;
        for (int step = 2; step < 90; ++step) {
            const Samples part = between(sound, Seconds{0.05 * step}, Seconds{0.05 * step + 0.1});
            cents.insert(interval(pitch, frequency_of(part, kTestRate, 0.95 * pitch, 1.05 * pitch)).value);
        }
        CHECK(std::max(-*cents.begin(), *cents.rbegin()) < 5);
        CHECK(*cents.rbegin() - *cents.begin() < 2);
    }
}

TEST_CASE("a crowd leaves a lone part its channel, and gets a warning") {
    const Sandbox box;
    box.write("crowd.toml", R"(duration = 1
        spawn = [{ tag = "crowd", count = 60, range = [200, 260], method = "uniform", amp = 0.01 },
                 { tag = "solo", at = 0.5, freq = 1000, commitment = 1 }])");
    const Outcome outcome = box.run("cc-render crowd.toml --parts x.mid");
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.err, contains("15 channels were too few"));
    const MidiReading file(box, "x.mid");
    REQUIRE(file.notes("solo").size() == 1);
    CHECK(number(file.notes("solo")[0], "pitch") == Approx(note_of(1000)).margin(0.02));
    for (const Value& note : file.notes()) CHECK(number(note, "end") >= number(note, "start"));
}

TEST_CASE("a grown piece has its tempo, bars and key, and each onset as a note on the grid") {
    const Sandbox box;
    box.write("band.toml", R"(duration = 16
        rhythm = { bpm = 96, meter = 3 }
        harmony = { home = "F#3", mode = "minor" }
        spawn = [{ role = "bass", program = 34 }, { role = "chord" }, { role = "melody" }, { role = "drums" }])");
    const std::string report = box.must("cc-render band.toml --parts x.mid --report -");
    const MidiReading file(box, "x.mid");
    CHECK(file.text("tracks") == ", bass, chord, melody, drums");
    CHECK_THAT(file.text("meta"), contains("0: 3/4") && contains("0: F#m") && contains("0: 96 BPM"));
    CHECK(file.figure("length") == Approx(16).margin(0.004));
    CHECK(number(file.notes("bass").at(0), "program") == 34);
    for (const std::string tag : {"bass", "chord", "melody", "drums"}) {
        std::vector<Value> notes = file.notes(tag);
        REQUIRE(!notes.empty());
        for (const Value& note : notes) {
            CHECK((number(note, "channel") == 9) == (tag == "drums"));
            CHECK(std::abs(std::remainder(24 * number(note, "beat"), 1)) < 1e-6);
            CHECK(number(note, "bends") == 0);
        }
        for (const Value& onset : events_with(report, R"("event":"onset")")) {
            if (onset.find("tag")->text() != tag) continue;
            const double played = note_of(number(onset, "hz"));
            const bool is_brush = tag == "drums" && std::lround(played) == 40;
            const auto note = std::find_if(notes.begin(), notes.end(), [&](const Value& candidate) {
                return std::abs(number(candidate, "start") - number(onset, "t")) < 0.04 &&
                       std::abs(number(candidate, "pitch") - (is_brush ? 38 : played)) < 0.02;
            });
            REQUIRE(note != notes.end());
            if (is_brush) CHECK(number(*note, "program") == 41);
            notes.erase(note);
        }
        CHECK(notes.empty());
    }
}

TEST_CASE(
    "a piece keeps its time signature and its mode's key, and so does a band that plays along with it") {
    struct Row {
        std::string metre;
        std::string bpm;
        std::string quarters;
    };
    for (const Row& row : {Row{"6/8", "70", "105"}, Row{"7/8", "240", "120"}, Row{"4/4", "120", "120"}}) {
        const Sandbox box;
        box.write("a.toml", "rhythm = { rubato = 0, meter = '" + row.metre + "', bpm = " + row.bpm + R"( }
            harmony = { home = "E3", mode = "dorian" }
            spawn = [{ role = "bass" }, { role = "chord" }]
            section = [{ bars = 4, chords = "Em | A" }])");
        box.must("cc-render a.toml --parts a.mid; cc-render --preset band --input a.mid --parts b.mid");
        const std::string opening = "0: " + row.metre + ", 0: " + row.quarters + " BPM";
        // MIDI knows only major and minor, and B minor has the two sharps of E dorian.
        CHECK(MidiReading(box, "a.mid").text("meta") == opening + ", 0: Bm");
        const std::string along = MidiReading(box, "b.mid").text("meta");
        CHECK(along.starts_with(opening));
        CHECK(along.find("BPM") == along.rfind("BPM"));
    }
}

TEST_CASE("each part of a song keeps channels of its own") {
    const Sandbox box;
    box.must("cc-render --preset song --duration 40 --parts x.mid");
    std::map<double, std::set<std::string>> tracks;
    for (const Value& note : MidiReading(box, "x.mid").notes())
        tracks[number(note, "channel")].insert(note.find("track")->text());
    CHECK(tracks.size() >= 4);
    for (const auto& [channel, names] : tracks) CHECK(names.size() == 1);
}

TEST_CASE("pitches that are all keys of the piano need no bend, and one channel for a part") {
    const Sandbox box;
    box.write("keys.toml", R"(duration = 1
        spawn = [{ freq = "C4", commitment = 1 }, { freq = "E4", commitment = 1 }, { freq = "G#4", commitment = 1 }])");
    box.must("cc-render keys.toml --parts x.mid");
    const MidiReading file(box, "x.mid");
    CHECK_THAT(file.text("kinds"), !contains("pitchwheel"));
    REQUIRE(file.notes().size() == 3);
    for (const Value& note : file.notes()) CHECK(number(note, "channel") == 0);
}

TEST_CASE("a pitch between the keys is bent into tune, or gets a warning") {
    const Sandbox box;
    box.write("quarter.toml", R"(duration = 1
        spawn = [{ freq = "C4", commitment = 1 }, { freq = "C4+45c", commitment = 1 }])");
    CHECK(box.run("cc-render quarter.toml --parts x.mid").err.empty());
    CHECK(number(MidiReading(box, "x.mid").notes().at(1), "pitch") == Approx(60.45).margin(0.02));
    CHECK_THAT(box.run("cc-render quarter.toml --parts y.mid --no-bend").err,
               contains("1 notes are over 35 cents out"));
}

TEST_CASE("a kit writes the drum that sounds, under its program, and ends a single stroke") {
    const Sandbox box;
    // The kit has no drum on A#3. The nearest is the high hand drum, on key 63.
    box.write("kit.toml", R"(duration = 2
        spawn = [{ instrument = "kit", freq = "A#3", program = 33, brain = { type = "drone" } }])");
    box.must("cc-render kit.toml --parts x.mid");
    const std::vector<Value> notes = MidiReading(box, "x.mid").notes();
    REQUIRE(notes.size() == 1);
    CHECK(number(notes[0], "channel") == 9);
    CHECK(number(notes[0], "key") == 63);
    CHECK(number(notes[0], "program") == 33);
    CHECK(number(notes[0], "end") == Approx(0.1).margin(0.01));
}

TEST_CASE("two kits hand a drum over, and get a warning if they differ") {
    const Sandbox box;
    box.write("kits.toml", R"(duration = 2
        spawn = [{ tag = "a", instrument = "electronic-kit", freq = "C2", brain = { rate = 4 } },
                 { tag = "b", instrument = "kit", freq = "C2", brain = { rate = 13 } }])");
    CHECK_THAT(box.run("cc-render kits.toml --parts x.mid").err,
               contains("b plays the kit of program 26, not 1"));
    const MidiReading file(box, "x.mid");
    CHECK(file.notes("a").size() == 8);
    CHECK(file.figure("overlaps") == 0);
    CHECK(file.figure("unended") == 0);
}

TEST_CASE("an instrument has its General MIDI program") {
    const std::vector<std::pair<std::string, int>> programs{
        {"electric-piano", 5}, {"electric-bass", 34}, {"electric-guitar", 28},
        {"violin", 41},        {"gm:43", 43},         {"cello", 43},
        {"trumpet", 57},       {"horn", 61},          {"saxophone", 66},
        {"accordion", 22},     {"lead", 82},          {"pad", 90}};
    std::string scenario = "duration = 0.5\n";
    for (const auto& [name, program] : programs)
        scenario.append("[[spawn]]\nfreq = 220\ntag = '")
            .append(name)
            .append("'\ninstrument = '")
            .append(name) += "'\n";
    const Sandbox box;
    box.write("all.toml", scenario);
    box.must("cc-render all.toml --parts x.mid");
    const MidiReading file(box, "x.mid");
    for (const auto& [name, program] : programs) CHECK(number(file.notes(name).at(0), "program") == program);
}

TEST_CASE("an MPE note starts at its own pitch, though its voice slides there") {
    const Sandbox box;
    box.write("steps.toml", R"(duration = 6
        spawn = [{ tag = "anchor", freq = "C3", commitment = 1, audible = false },
                 { range = [300, 900], move_on_onset = true, temperature = 1, reach = 700, glide = 0.1, brain = { rate = 3 } }])");
    const std::vector<Value> onsets =
        events_with(box.must("cc-render steps.toml --midi x.mid --report -"), R"("event":"onset")");
    const std::vector<Value> notes = MidiReading(box, "x.mid").notes();
    REQUIRE(notes.size() == onsets.size());
    std::set<double> keys;
    for (std::size_t i = 0; i < notes.size(); ++i) {
        keys.insert(number(notes[i], "key"));
        // The reader takes a bend for two semitones, where MPE's is 48.
        const double pitch =
            number(notes[i], "key") + 24 * (number(notes[i], "pitch") - number(notes[i], "key"));
        CHECK(pitch == Approx(note_of(number(onsets[i], "hz"))).margin(0.01));
        CHECK(number(notes[i], "bends") == 0);
    }
    CHECK(keys.size() >= 3);
}
