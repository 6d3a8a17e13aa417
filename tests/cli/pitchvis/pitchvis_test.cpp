#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/sandbox.hpp"

using namespace conchordal::test;

namespace {

/// A folder with chord.wav: after half a second, A2, C#4 and E5 as sines for one second.
struct WithChord : Sandbox {
    WithChord() {
        must(
            "sox -R -n -r 48000 -b 16 chord.wav synth 1 sine A2 sine C#4 sine E5 remix - gain -6 fade 0.005 "
            "1 0.005 pad 0.5 0.5");
    }

    [[nodiscard]] double number(const std::string& command) const { return std::stod(must(command)); }
};

}  // namespace

TEST_CASE_METHOD(WithChord, "the summary is one line of JSON, and a good run is silent") {
    const Outcome outcome =
        run("cc-pitchvis chord.wav | jq -c '[keys_unsorted, .key, (.tonic_hz | round), (.chroma | length), "
            ".frames, .note_count]'");
    CHECK(outcome.out ==
          R"([["file","sample_rate","channels","frames","duration","tuning_cents","key","tonic_hz","chroma",)"
          R"("calmness","note_count","key_confidence","second_key","keys"],"A major",220,12,96000,3])"
          "\n");
    CHECK(outcome.err.empty());
}

TEST_CASE_METHOD(WithChord, "frames come as JSON Lines or CSV with the same numbers") {
    must("cc-pitchvis chord.wav --frames f.jsonl && cc-pitchvis chord.wav --frames f.csv");
    CHECK(
        must("jq -sc '[length, (.[0] | .t += 0 | .calmness += 0), (.[60] | .t + 0, (.bass_hz | round), "
             "(.notes_hz | map(round)), (.peaks | "
             "map(.hz | round)))]' f.jsonl") ==
        R"([120,{"t":0,"calmness":0,"bass_hz":null,"notes_hz":[],"peaks":[]},1,110,[110,277,659],[110,277,659]])"
        "\n");
    CHECK(must("head -2 f.csv") == "t,calmness,bass_hz,notes_hz,peaks\n0.0000,0.000,,,\n");
    CHECK(must("tail -n +2 f.csv | grep -oE -- '-?[0-9.]+'") == must("grep -oE -- '-?[0-9.]+' f.jsonl"));
}

TEST_CASE_METHOD(WithChord, "notes come as CSV or MIDI") {
    must("cc-pitchvis chord.wav --notes n.csv && cc-pitchvis chord.wav --notes n.mid");
    CHECK(must("head -1 n.csv") == "onset,offset,midi,velocity\n");
    CHECK(must(R"(awk -F, 'NR > 1 { printf "%.1f %.1f %d\n", $1, $2, $3 }' n.csv | sort)") ==
          "0.5 1.5 45\n0.5 1.5 61\n0.5 1.5 76\n");
    CHECK(must(R"(midicsv n.mid | awk -F', ' '/Note_on/ { printf "%.3f,%d,%d\n", $2 / 1000, $5, $6 }')") ==
          must("tail -n +2 n.csv | cut -d, -f1,3,4"));
    CHECK_THAT(must("midicsv n.mid"), contains("Header, 0, 1, 500") && contains("Tempo, 500000"));
}

TEST_CASE_METHOD(WithChord,
                 "the notes are the same at any rate, frame rate and grid, from a pipe and out of phase") {
    const std::string notes =
        R"( --notes - | awk -F, 'NR > 1 { printf "%.1f %.1f %d\n", $1, $2, $3 }' | sort)";
    const std::string expected = must("cc-pitchvis chord.wav" + notes);
    for (const char* effect : {"rate 22050", "rate 44100", "rate 96000", "remix 1 1i", "gain -40"}) {
        CAPTURE(effect);
        CHECK(must(fmt::format("sox -V1 chord.wav -e float -t wav - {} | cc-pitchvis -{}", effect, notes)) ==
              expected);
    }
    for (const char* flags : {"--fps 1", "--fps 25", "--fps 200", "--preset classic", "--set vqt.octaves=9",
                              "--set vqt.bins_per_oct=48"}) {
        CAPTURE(flags);
        CHECK(must(fmt::format("cc-pitchvis chord.wav {}{}", flags, notes)) == expected);
    }
    CHECK(must("cc-pitchvis chord.wav --fps 2 --frames - | jq -sc 'map(.t + 0)'") == "[0,0.5,1,1.5]\n");
    CHECK(number("cc-pitchvis chord.wav --set vqt.min_hz=A3 --set vqt.octaves=4 --frames - | jq -s "
                 "'.[60].peaks | length'") == 2);
    CHECK(number("cc-pitchvis chord.wav --duration 0.75 | jq .frames") == 36000);
}

TEST_CASE_METHOD(WithChord, "a burst at 600 s is reported at 600 s") {
    must(
        "sox -V1 -r 22050 -n -t wav - synth 0.3 sine 440 gain -6 pad 600 0.5 | cc-pitchvis - --notes n.csv "
        "--frames f.jsonl");
    CHECK(number("tail -n +2 n.csv | cut -d, -f1") == Approx(600).margin(1.0 / 60));
    CHECK(number("tail -100 f.jsonl | jq -s 'map(select(.notes_hz != []))[0].t'") ==
          Approx(600).margin(1.0 / 59));
    CHECK(number("wc -l <f.jsonl") == 36048);
}

TEST_CASE_METHOD(WithChord, "inputs of 0, 1 and 7 frames and silence give valid outputs") {
    for (const int frames : {0, 1, 7, 4800}) {
        CAPTURE(frames);
        must(fmt::format("sox -D chord.wav short.wav trim 0 {}s", frames));
        CHECK(must("cc-pitchvis short.wav --frames f.jsonl --notes n.mid --plot p.png --video v.y4m --size "
                   "256x144"
                   " | jq -c '[.frames, .key, .tonic_hz, .tuning_cents, .chroma, .calmness, .note_count]'") ==
              fmt::format("[{},null,null,null,null,null,0]\n", frames));
        const int expected = (frames + 799) / 800;
        CHECK(number("jq -s length f.jsonl") == expected);
        CHECK(number("grep -a -o FRAME v.y4m | wc -l || true") == expected);
        must("midicsv n.mid && ffprobe -v error p.png && cc-pitchvis short.wav --plot s.svg --at 0");
    }
}

TEST_CASE_METHOD(WithChord, "many files keep their order, and a bad one stops none of the others") {
    write("bad.wav", "not audio");
    const Outcome outcome =
        run("cp chord.wav b.wav; cc-pitchvis chord.wav bad.wav b.wav --threads 3 | jq -r .file");
    CHECK(outcome.status == 2);
    CHECK(outcome.out == "chord.wav\nb.wav\n");
    CHECK_THAT(outcome.err, contains("bad.wav"));
}

TEST_CASE_METHOD(WithChord, "mistakes get one line that says what to do, and no file") {
    const std::pair<const char*, const char*> cases[] = {
        {"--json", "give a FILE"},
        {"chord.wav --frames out.txt", ".jsonl or .csv"},
        {"chord.wav --notes out.txt", ".csv or .mid"},
        {"chord.wav --chords out.txt", ".csv or .lab"},
        {"chord.wav --bpm 90", "--notes FILE.mid"},
        {"chord.wav --bpm 90 --notes out.csv", "ends in .mid"},
        {"chord.wav --bpm 90x --notes out.mid", "auto, or a number"},
        {"chord.wav --bpm nan --notes out.mid", "20 to 999"},
        {"chord.wav --chords - --notes -", "more than one output"},
        {"chord.wav --video out.mp4", "ffmpeg"},
        {"chord.wav --plot out.gif", ".png or .svg"},
        {"chord.wav --at 1", "--plot"},
        {"chord.wav --plot out.png --at 9 --notes out.csv", "the end of the audio"},
        {"chord.wav chord.wav --notes out.csv", "take one"},
        {"chord.wav --notes - --frames -", "more than one output"},
        {"chord.wav --plot out.png --size 12", "WIDTHxHEIGHT"},
        {"chord.wav --video out.y4m --size 641x360", "even"},
        {"chord.wav --set vqt.octaves=10", "at most 21000 Hz"},
        {"chord.wav --fps 0", "1 to 240"},
        {"missing.wav --notes out.csv", "missing.wav"},
        {"chord.wav -o chord.wav", "chord.wav"},
    };
    for (const auto& [arguments, hint] : cases) {
        CAPTURE(arguments);
        const Outcome outcome = run(fmt::format("cc-pitchvis {}", arguments));
        CHECK(outcome.status == 2);
        CHECK_THAT(outcome.err, contains(hint));
        CHECK(outcome.err.find('\n') == outcome.err.size() - 1);
    }
    CHECK(must("ls -A") == "chord.wav\n");
}

TEST_CASE_METHOD(WithChord, "pictures have their size, title and note names") {
    must(
        "cc-pitchvis chord.wav --plot roll.svg --title 'a <b> & c' && cc-pitchvis chord.wav --plot "
        "spiral.svg --at 1");
    CHECK_THAT(read("roll.svg"),
               contains("a &lt;b&gt; &amp; c") && contains("3 notes in A major") && contains(">C#4<"));
    CHECK_THAT(read("spiral.svg"), contains(">chord<") && contains(">A2<") && contains(">G#<"));
    CHECK(must("cc-pitchvis chord.wav --plot - --size 801x450 | ffprobe -v error -show_entries "
               "stream=width,height -of csv=p=0 -") == "801,450\n");
}

TEST_CASE_METHOD(WithChord, "the video muxes with its audio and lights up with it") {
    must(
        "cc-pitchvis chord.wav --video - --size 320x180 --fps 30 -o summary.json | ffmpeg -v error -i - -i "
        "chord.wav -preset ultrafast song.mp4");
    CHECK(must("ffprobe -v error -select_streams v -show_entries stream=duration,nb_frames -of csv=p=0 "
               "song.mp4") == "2.000000,60\n");
    CHECK(must("jq -r .key summary.json") == "A major\n");
    // The first frame whose middle is halfway from dark to what it is early in the chord.
    must(
        "ffmpeg -v error -i song.mp4 -vf "
        "crop=180:180,signalstats,metadata=print:key=lavfi.signalstats.YAVG:file=light.txt -f null -");
    CHECK(number("awk -F= '/YAVG/ { y[n++] = $2 } END { while (y[i + 0] < (y[0] + y[20]) / 2) ++i; print i "
                 "}' light.txt") == Approx(15).margin(1));
}

TEST_CASE_METHOD(WithChord, "the same input gives the same bytes, also through --dump-config") {
    const std::string outputs =
        " chord.wav --frames a.csv --notes a.mid --video a.y4m --plot a.png --size 256x144 --duration 0.8 && "
        "cat a.* | cksum";
    const std::string expected = must("cc-pitchvis --preset classic" + outputs);
    must("cc-pitchvis --preset classic --dump-config >settings.toml");
    CHECK(must("CONCHORDAL_SIMD=avx2 cc-pitchvis --threads 1 --config settings.toml" + outputs) == expected);
    CHECK_THAT(read("settings.toml"), contains("min_hz = 55\noctaves = 7\nbins_per_oct = 84"));
}

TEST_CASE_METHOD(WithChord, "a version 1 settings file opens whole") {
    must(R"(cc-pitchvis --config "$SRC/tests/stored/pitchvis-1.toml" --dump-config >dumped.toml)");
    CHECK(run(R"(grep -vxFf dumped.toml "$SRC/tests/stored/pitchvis-1.toml")").out.empty());
}
