// A slip on the command line loses nothing, and gets the right reason.
#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "cli/toolchain/tools.hpp"
#include "support/held_chord.hpp"

using namespace conchordal;
using namespace conchordal::test;

TEST_CASE("no flag writes over a recording") {
    const Studio box;
    box.write("take.WAV", "precious");
    for (const Job& job : kTools) {
        // Every flag that takes a file, and so any that is added later. Those that read one refuse it too.
        box.must(fmt::format(R"sh(flags=$({1} --help | grep -oE '^  --[a-z-]+ FILE' | cut -d' ' -f3)
            grep -q depfile <<<$flags
            for flag in $flags; do
                {0} -o out $flag take.WAV &>/dev/null || true
                grep -qx precious take.WAV || {{ echo {1} $flag >&2; exit 1; }}
            done)sh",
                             job.command(), job.tool));
    }
    CHECK_THAT(box.refusal("cc-render piece.toml --parts song.mp3"),
               contains("--parts song.mp3: that is a name for audio: expected .mid"));
    CHECK_THAT(box.refusal("cc-render piece.toml --report old.toml"), contains("a name for TOML"));
    CHECK_THAT(box.refusal("cc-resgen -o take.WAV"), contains("take.WAV"));
    CHECK_THAT(box.refusal("cc-analyze chord.wav -o memo.m4a"), contains("expected .json"));
    box.quietly("cc-render piece.toml --report run.log --midi notes --depfile rule.mk");
}

TEST_CASE("a title that is too long for a tag is refused") {
    const Studio box;
    for (const Job& job : kSynthesisers) {
        CHECK_THAT(box.refusal("{} --title {} -o a.aiff", job.command(), std::string(70000, 'x')),
                   contains("at most 1000"));
    }
    CHECK_FALSE(box.exists("a.aiff"));
}

TEST_CASE("a file in the wrong place is called what it is") {
    const Studio box;
    write_held_chord(box, 4);
    box.must(
        "ffmpeg -v error -i chord.wav a.mp3 -id3v2_version 0 bare.mp3 a.m4a; cp chord.wav long.wav; truncate "
        "-s 70M long.wav");
    box.write("a.rmi", "RIFF1234RMIDdata1234" + box.read("held.mid"));
    for (const char* words :
         {"a.mp3", "bare.mp3", "a.m4a", "long.wav", "held.mid", "a.rmi", "- < <(cat held.mid)"})
        CHECK_THAT(box.refusal("cc-render -o out.wav {}", words), contains("give it to --input"));
    CHECK_THAT(box.refusal("cc-analyze a.rmi"), contains("it is MIDI"));
    CHECK_THAT(box.refusal("cc-resgen --fit chord.wav --start 1"), contains("does not apply to --fit"));
}

TEST_CASE("memory that runs out is not blamed on a library or a SoundFont") {
    if (kSanitized) SKIP_TEST("sanitizers cannot run under ulimit -v");
    const Studio box;
    write_held_chord(box, 4);
    box.must("ffmpeg -v error -i chord.wav a.m4a");
    for (const char* input : {"a.m4a", "held.mid"}) {
        int refusals = 0;
        for (int megabytes = 40; megabytes < 400; megabytes += 8) {
            const Outcome outcome = box.run(fmt::format(
                "ulimit -v {}000; cc-resgen --input {} --duration 0.01 -o a.wav", megabytes, input));
            if (outcome.status == 0) break;
            if (outcome.status != 2) continue;  // The system's loader, or a library, gave up by itself.
            CHECK_THAT(outcome.err, contains("out of memory"));
            ++refusals;
        }
        CHECK(refusals > 0);
    }
}

TEST_CASE("a MIDI file of 30 MiB takes little more memory than its bytes") {
    if (kSanitized) SKIP_TEST("sanitizers take memory of their own");
    using namespace std::string_literals;
    const Studio box;
    std::string file = "MThd\0\0\0\6\0\0\0\1\x7F\0MTrk\x01\xE0\0\4\0\x90\x3C\x40"s;
    for (int i = 0; i < 10 << 20; ++i) file.append("\x40\x3C\0", 3);
    box.write("long.mid", file);
    write_held_chord(box, 4);
    const auto kilobytes = [&box](const std::string& name) {
        return std::stoi(
            box.must("/usr/bin/time -f %M cc-resgen --duration 0.1 -o a.wav 2>&1 --input " + name));
    };
    CHECK(kilobytes("long.mid") - kilobytes("held.mid") < 70'000);
}

TEST_CASE("a voice that follows the rhythm plays beside a role") {
    const Studio box;
    box.write("both.toml", "duration = 2\nspawn = [{ role = 'bass' }, { brain.type = 'kuramoto' }]\n");
    box.must("timeout 120 cc-render both.toml -o a.wav");
    const Signal sound = read_audio(box.path("a.wav")).mono();
    CHECK(sound.size() == 96000);
    CHECK(rms(sound) > 0.001);
}

TEST_CASE("help is short, and points to a list of all settings") {
    const Studio box;
    for (const Job& job : kTools) {
        const std::string help = box.quietly("{} --help", job.tool);
        CHECK(std::count(help.begin(), help.end(), '\n') <= 120);
        CHECK_THAT(help, contains("--help-all") && !contains("Settings, for"));
        CHECK_THAT(box.quietly("{} --help-all", job.tool),
                   contains("Settings, for") && contains("a whole number"));
    }
}

TEST_CASE("a loop of cc-orbit's notes is tagged with its tempo") {
    const Studio box;
    box.must("cc-orbit --mode melody --iterations 8 --tempo 90 --seamless -o a.flac");
    CHECK_THAT(box.read("a.flac"), contains("BPM=90"));
}
