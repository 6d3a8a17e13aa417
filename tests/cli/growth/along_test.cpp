#include <array>
#include <set>

#include "cli/growth/takes.hpp"
#include "core/notes.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"
#include "support/held_chord.hpp"
#include "support/paths.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// Holds song.wav, a grown piece with drums whose beats and chords are known from its report.
class Rehearsal : public Garden {
public:
    explicit Rehearsal(std::string_view keys = "", std::string_view home = "A3-40c") {
        write("song.toml", fmt::format(R"(
            duration = 30
            rate = 24000
            rhythm = {{ bpm = 100, meter = 4, rubato = 0 }}
            harmony = {{ home = "{}", mode = "major", pace = 1 }}
            form = {{ tension = [0.6] }}
            spawn = [{{ role = "bass" }}, {{ role = "chord" }}, {{ role = "drums" }}]
            {})",
                                       home, keys));
        beats = events_with(must("cc-render song.toml -o song.wav --report -"), R"("event":"beat")");
    }

    [[nodiscard]] std::string band(std::string_view arguments) const {
        return must(fmt::format("cc-render --preset band --rate 24000 --report - {}", arguments));
    }

    /// The share of the band's notes between two times that lie within `cents` of the song's chord.
    [[nodiscard]] double on_chord(const std::string& report, double from, double to,
                                  double cents = 30) const {
        double fitting = 0;
        double notes = 0;
        for (const Value& onset : events_with(report, R"("event":"onset")")) {
            const double time = number(onset, "t");
            if (time < from || time >= to) continue;
            const auto is_past = [time](const Value& beat) { return number(beat, "t") < time + 0.08; };
            const Value& beat = *(std::partition_point(beats.begin(), beats.end(), is_past) - 1);
            const std::vector<Value>& chord = beat.find("chord")->items();
            const auto is_near = [&](const Value& tone) {
                return std::abs(cents_from_tone(number(onset, "hz"), tone.number())) < cents;
            };
            fitting += std::any_of(chord.begin(), chord.end(), is_near) ? 1 : 0;
            ++notes;
        }
        return fitting / notes;
    }

    /// The share of its notes that lie within 50 ms of a beat of the song or of the middle between two.
    [[nodiscard]] double on_grid(const std::string& report) const {
        const std::vector<double> times = onset_times(report, "arpeggio", 3, 25);
        const auto is_on_grid = [this](double time) {
            return std::any_of(beats.begin(), beats.end(), [time](const Value& beat) {
                const double after = time - number(beat, "t");
                return std::abs(after) < 0.05 || std::abs(after - 30 / number(beat, "bpm")) < 0.05;
            });
        };
        return static_cast<double>(std::count_if(times.begin(), times.end(), is_on_grid)) /
               static_cast<double>(times.size());
    }

    [[nodiscard]] double lufs(std::string_view file) const {
        return std::stod(
            must(fmt::format("ffmpeg -nostdin -nostats -i {} -af ebur128=framelog=verbose -f null - 2>&1 | "
                             "awk '$1 == \"I:\" {{ print $2 }}'",
                             file)));
    }

    std::vector<Value> beats;
};

struct ChordSong {
    int count = 4;
    int unit = 4;
    int quarter_us = 500000;
    int silent_bars = 0;
    int soft_bars = 0;
};

/// Writes song.mid, in which an organ holds a major chord for a bar on each of these semitones above C.
void write_chords_midi(const Sandbox& box, const ChordSong& song, const std::vector<int>& roots) {
    const int bar = 4 * 96 * song.count / song.unit;
    std::string csv = fmt::format(
        "0, 0, Header, 0, 1, 96\n1, 0, Start_track\n1, 0, Time_signature, {}, {}, 24, 8\n"
        "1, 0, Tempo, {}\n1, 0, Program_c, 0, 16\n",
        song.count, std::log2(song.unit), song.quarter_us);
    int tick = bar * song.silent_bars;
    for (const int root : roots) {
        const int velocity = tick < bar * (song.silent_bars + song.soft_bars) ? 60 : 110;
        for (const bool ends : {false, true}) {
            tick += ends ? bar : 0;
            for (const int key : {48, 60, 64, 67})
                csv += fmt::format("1, {}, Note_on_c, 0, {}, {}\n", tick, key + root, ends ? 0 : velocity);
        }
    }
    box.write("song.csv", csv + fmt::format("1, {}, End_track\n0, 0, End_of_file\n", tick));
    box.must("csvmidi song.csv song.mid");
}

}  // namespace

TEST_CASE("the band follows a song that is 40 cents flat and speeds up") {
    const Rehearsal rehearsal("set = [{ at = 5, over = 20, rhythm = { bpm = 124 } }]");
    const std::string report = rehearsal.band("--input song.wav");
    CHECK(rehearsal.on_chord(report, 0, 26) > 0.9);
    CHECK(rehearsal.on_grid(report) > 0.9);
}

TEST_CASE("a song that lies between two keys is joined at its own pitch from the first bar") {
    const char* home = GENERATE("A3-44c", "A3-48c", "A3+50c");
    const int seed = GENERATE(1, 5, 6);
    CAPTURE(home, seed);
    const Rehearsal rehearsal(fmt::format("seed = {}", seed), home);
    CHECK(rehearsal.on_chord(rehearsal.band("--input song.wav --duration 8"), 0, 7) > 0.9);
}

TEST_CASE("with no lookahead the band keeps the beat, and finds a new key within two bars") {
    const Rehearsal rehearsal(R"(set = [{ at = 14, harmony = { home = "Eb3-40c" } }])");
    const std::string report = rehearsal.band("--input song.wav --set lookahead=0");
    CHECK(rehearsal.on_grid(report) > 0.7);
    CHECK(rehearsal.on_chord(report, 14.4 + 2 * 2.4, 26) > 0.6);
}

TEST_CASE("the band sits under soft and loud songs, and rests in their silences") {
    const Rehearsal rehearsal;
    for (const int loudness : {-30, -8}) {
        CAPTURE(loudness);
        rehearsal.must(
            fmt::format("ffmpeg -nostdin -v error -y -i song.wav -c:a pcm_f32le -af "
                        "\"volume={}dB,volume=0:enable='between(t,12,16)'\" gap.wav",
                        loudness - rehearsal.lufs("song.wav")));
        const std::string report =
            rehearsal.band("--input gap.wav --set input_gain=0 --set effect=[] -o band.wav");
        CHECK(rehearsal.lufs("gap.wav") - rehearsal.lufs("band.wav") == Approx(6).margin(2));
        CHECK(onset_times(report, "bass", 12.2, 15.7).empty());
        const Audio band = read_audio(rehearsal.path("band.wav"));
        CHECK(rms(between(band.left(), Seconds{12.7}, Seconds{15.6}, band.rate)) < 0.01 * rms(band.left()));
        CHECK(rms(between(band.left(), Seconds{29.7}, Seconds{30}, band.rate)) < 0.02 * rms(band.left()));
    }
}

TEST_CASE("the song passes through untouched, and a pipe gives the bytes of a file") {
    const Rehearsal rehearsal;
    rehearsal.must(R"(sox -V1 song.wav soft.wav trim 0 14 gain -10
        band='cc-render --preset band --rate 24000'
        $band --input soft.wav -o file.wav
        ffmpeg -nostdin -v error -i soft.wav -c:a pcm_f32le -f wav - | $band --input - -o pipe.wav
        $band --input soft.wav --set input_gain=0 -o alone.wav)");
    const Audio song = read_audio(rehearsal.path("soft.wav"));
    const Audio both = read_audio(rehearsal.path("file.wav"));
    REQUIRE(both.frames() == song.frames());
    CHECK(largest_difference(both.left(), read_audio(rehearsal.path("pipe.wav")).left()) == 0);
    const Signal rest = mix(
        {both.left(), scaled(read_audio(rehearsal.path("alone.wav")).left(), -1), scaled(song.left(), -1)});
    CHECK(peak(between(rest, Seconds{0}, Seconds{13.9}, song.rate)) < 1e-5);
}

TEST_CASE("the band takes the beats and bars of a MIDI file, though nothing in its sound marks them") {
    const Garden garden;
    write_held_chord(garden, 5);
    const std::vector<Value> beats =
        events_with(garden.must("cc-render --preset band --input held.mid --report -"), R"("event":"beat")");
    REQUIRE(beats.size() >= 14);
    for (std::size_t i = 0; i < 14; ++i) {
        const long count = std::lround(number(beats[i], "t") / 0.75);
        CHECK(number(beats[i], "t") == Approx(0.75 * static_cast<double>(count)).margin(0.01));
        CHECK(std::lround(number(beats[i], "beat")) == count % 5 + 1);
    }
}

TEST_CASE("over noise the band is calm and says that it found no music") {
    const Garden garden;
    write_audio(garden.path("noise.wav"), {{noise(0.05, Seconds{15})}});
    const Outcome outcome = garden.run("cc-render --preset band --input noise.wav --report -" + kQuickly);
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.err, contains("found no music"));
    const std::vector<Value> beats = events_with(outcome.out, R"("event":"beat")");
    REQUIRE(!beats.empty());
    for (const Value& beat : beats) CHECK(number(beat, "tension") < 0.15);
}

TEST_CASE("a real singer alone gets chords that hold the tune, and stays the loudest") {
    REQUIRE_DATA(data);
    const Rehearsal rehearsal;
    const std::string singer = (data / "recordings/solo/vocadito_1").string();
    const std::string sung_notes =
        rehearsal.must(fmt::format("tail -n +2 '{}.notes.csv' | tr , ' '", singer));
    double sung = 0;
    double held = 0;
    // The singer keeps no beat, so each seed takes a tempo of its own, and the share moves by 0.03 with it.
    for (int seed = 1; seed <= 4; ++seed) {
        const std::vector<Value> onsets = events_with(
            rehearsal.band(fmt::format("--input '{}.flac' --stems stems --seed {}", singer, seed)),
            R"("event":"onset")");
        std::istringstream notes(sung_notes);
        for (double from = 0, to = 0, midi = 0; notes >> from >> to >> midi; sung += to - from) {
            std::vector<double> chord;
            for (const Value& onset : onsets) {
                if (onset.find("tag")->text() == "chord" && number(onset, "t") < (from + to) / 2)
                    chord.push_back(number(onset, "hz"));
            }
            const auto is_sung = [midi](double hz) {
                return std::abs(cents_from_tone(hz, from_midi(midi).value)) < 50;
            };
            if (chord.size() >= 3 && std::any_of(chord.end() - 3, chord.end(), is_sung)) held += to - from;
        }
    }
    CHECK(held / sung >= 0.69);
    rehearsal.must("sox -V1 -m -v 1 stems/bass.wav -v 1 stems/chord.wav -v 1 stems/arpeggio.wav voices.wav");
    CHECK(rehearsal.lufs(fmt::format("'{}.flac'", singer)) > rehearsal.lufs("voices.wav"));
}

TEST_CASE("a melody plays in the gaps of a singer") {
    const Rehearsal rehearsal;
    rehearsal.must(R"(sox -n -r 24000 -c 2 voice.wav synth 10 sine 860 gain -10 pad 0 10 repeat 1 trim 0 30
        sox -V1 -m song.wav voice.wav sung.wav)");
    const std::string report =
        rehearsal.must("cc-render bare.toml --duration 30 --input sung.wav --report -" + kQuickly);
    CHECK(onset_times(report, "melody", 10, 20).size() >= 4);
    CHECK(onset_times(report, "melody", 0, 9).empty());
}

TEST_CASE("presets that play along say so when they have no input") {
    const Garden garden;
    for (const char* preset : {"band", "accompany", "pulse"}) {
        const Outcome outcome =
            garden.run(fmt::format("cc-render --preset {} --duration 1 -o out.wav", preset));
        CHECK(outcome.status == 0);
        CHECK_THAT(outcome.err, contains("add --input"));
    }
}

TEST_CASE("the band is on the chords of real chorales") {
    const char* data = std::getenv("CONCHORDAL_TEST_DATA");
    if (data == nullptr) SKIP_TEST("CONCHORDAL_TEST_DATA is not set");
    const std::string scores = Sandbox().must("\"$SRC\"/scripts/listening --only playing " +
                                              shell_word(std::string(data) + "/chorales"));
    CHECK(std::stod(scores.substr(scores.find("on_chord") + 9)) >= 0.88);
}

TEST_CASE("the band keeps the time signature of a MIDI file, in its parts, its take and its sheet") {
    const auto [count, unit, quarter_us] = GENERATE(table<int, int, int>({{6, 8, 571429}, {7, 16, 600000}}));
    CAPTURE(count, unit);
    const Garden garden;
    write_chords_midi(garden, {.count = count, .unit = unit, .quarter_us = quarter_us},
                      {0, 5, 7, 0, 0, 5, 7, 0});
    const std::string report = garden.must(
        "cc-render --preset band --input song.mid -q --parts p.mid --take take.toml --sheet s.musicxml "
        "--report -" +
        kQuickly);
    const double bar = 4e-6 * quarter_us * count / unit;
    for (const Value& beat : events_with(report, R"("chord":[)")) {
        const auto index = static_cast<std::size_t>((number(beat, "t") + 0.02) / bar);
        if (index >= 8) break;
        const int root = std::array{0, 5, 7, 0}[index % 4];
        CHECK(std::abs(cents_from_tone(beat.find("chord")->items().at(0).number(),
                                       from_midi(60 + root).value)) < 30);
    }
    const std::string signature = fmt::format("Time_signature, {}, {},", count, std::log2(unit));
    CHECK_THAT(garden.read("s.musicxml"), contains(fmt::format("<beat-type>{}</beat-type>", unit)));
    garden.must("cc-render take.toml --parts again.mid");
    for (const char* file : {"p.mid", "again.mid"}) {
        CAPTURE(file);
        CHECK_THAT(garden.must(fmt::format("midicsv {}", file)), contains(signature));
        const std::string tempos =
            garden.must(fmt::format("midicsv {} | awk '/Tempo/ {{ print $4 }}' | sort -n", file));
        CHECK(std::stod(tempos) == Approx(quarter_us).epsilon(0.002));
        CHECK(std::stod(tempos.substr(tempos.rfind('\n', tempos.size() - 2) + 1)) ==
              Approx(quarter_us).epsilon(0.002));
    }
}

TEST_CASE("the band changes key at the bar where the song does") {
    const Garden garden;
    write_chords_midi(garden, {}, {0, 5, 7, 0, 0, 5, 7, 0, 2, 7, 9, 2, 2, 7, 9, 2});
    const std::string report = garden.must("cc-render --preset band --input song.mid --report -" + kQuickly);
    for (const Value& beat : events_with(report, R"("home":)")) {
        const double time = number(beat, "t");
        CAPTURE(time);
        CHECK(std::abs(cents_from_tone(number(beat, "home"), from_midi(time < 15.9 ? 60 : 62).value)) < 30);
    }
}

TEST_CASE("drums mark the sections of a song, which count from its first sound") {
    const Garden garden;
    // A silent bar, six soft ones and twelve loud ones.
    write_chords_midi(garden, {.silent_bars = 1, .soft_bars = 6},
                      {0, 5, 7, 0, 5, 7, 0, 5, 7, 0, 0, 5, 7, 0, 0, 5, 7, 0});
    garden.write("drummer.toml", R"(
        form = { tension = [0.6] }
        spawn = [{ role = "bass" }, { role = "drums" }])");
    garden.must("cc-render drummer.toml --input song.mid --parts p.mid" + kQuickly);
    // The bars, from 0, in which General MIDI's drums between two keys are struck.
    const auto bars_with = [&](std::string_view keys) {
        return garden.must(
            fmt::format("midicsv p.mid | awk -F', ' '/Header/ {{ bar = 4 * $6 }} $3 == \"Note_on_c\" && $4 "
                        "== 9 && $6 > 0 && $5 ~ /^({})$/ "
                        "{{ print int($2 / bar + 0.02) }}' | uniq | xargs",
                        keys));
    };
    CHECK(bars_with("49").substr(0, 6) == "1 7 15");
    std::istringstream fills(bars_with("41|43|45|47|48|50"));
    int count = 0;
    for (int bar = 0; fills >> bar; ++count) CHECK(std::set{4, 6, 10, 14, 18}.contains(bar));
    CHECK(count >= 1);
}

TEST_CASE("a hum before a song neither starts the band nor keeps it from the song's beat") {
    const Rehearsal rehearsal;
    const auto report_after_hum = [&](int level) {
        rehearsal.must(
            fmt::format("sox -V1 -n -r 24000 -c 2 -e float hum.wav synth 15 sine 100 gain {}; sox -V1 "
                        "hum.wav song.wav late.wav trim 0 32",
                        level));
        return rehearsal.band("--input late.wav");
    };
    const std::string faint = report_after_hum(-66);
    CHECK(number(events_with(faint, R"("event":"onset")").at(0), "t") > 14.7);
    // A loud one is a drone, for as long as it lasts.
    for (const std::string& report : {faint, report_after_hum(-30)}) {
        std::vector<double> times;
        for (const Value& beat : events_with(report, R"("event":"beat")")) {
            if (number(beat, "t") > 19) times.push_back(number(beat, "t"));
        }
        CHECK(mean_phase(times, 100.0 / 60, 15).real() > 0.9);
    }
}

TEST_CASE("the band says when it rests because the input is silent or over") {
    const Garden garden;
    write_chords_midi(garden, {}, {0, 5, 7, 0});
    write_audio(garden.path("silent.wav"), {{silence(Seconds{5})}});
    const std::string song = "cc-render --preset song -o out.wav" + kQuickly;
    CHECK_THAT(garden.run(song + "--input song.mid --duration 40").err, contains("--input falls silent at"));
    CHECK(garden.run(song + "--input song.mid --duration 9").err.empty());
    CHECK_THAT(garden.run(song + "--input silent.wav").err, contains("so the voices rest"));
}

TEST_CASE("the take of a band that played along has an ordinary level") {
    const Rehearsal rehearsal;
    rehearsal.must(
        R"(cc-render --preset accompany --input song.wav --duration 8 --rate 24000 -q --take take.toml
        cc-render take.toml -o take.wav)");
    CHECK(rehearsal.lufs("take.wav") == Approx(-21).margin(7));
}
