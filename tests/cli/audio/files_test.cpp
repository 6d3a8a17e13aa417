#include <fmt/format.h>

#include "support/audio.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// A sandbox with a scenario, p.toml.
struct Desk : Sandbox {
    Desk() { write("p.toml", "duration = 0.5\n[[spawn]]\nfreq = 220\n[[spawn]]\ncount = 2\n"); }
};

/// Each passes its input to its output unchanged.
const std::string kRenderThrough = "cc-render --set input_gain=1 ";
const std::string kResgenThrough = "cc-resgen --base 220 --raw --mix 0 --tail 0 ";

}  // namespace

TEST_CASE("a render in another second has the same bytes, in every container") {
    const Desk box;
    CHECK(box.must(R"(
        render_all() {
            mkdir $1
            for name in f32.wav s16.wav s24.flac f32.aiff s16.aiff f32.ogg; do
                cc-render p.toml --format ${name%.*} -o $1/$name
            done
        }
        render_all first
        . "$SRC/tests/support/sound_card.bash"
        is_later_than() { ((EPOCHSECONDS > $1)); }
        wait_until is_later_than $EPOCHSECONDS
        render_all second; diff -r first second; ls second | wc -l)") == "6\n");
}

TEST_CASE("a render has exactly round(duration x rate) frames, in a file and on a pipe") {
    const auto [duration, rate, frames] =
        GENERATE(std::tuple{"0", 48000, 0}, std::tuple{"0.00002", 48000, 1}, std::tuple{"0.064", 48000, 3072},
                 std::tuple{"0.06402", 48000, 3073}, std::tuple{"0.33333", 44100, 14700});
    const Desk box;
    const std::string render = fmt::format("cc-render p.toml --duration {} --rate {} ", duration, rate);
    box.must(render + "-o a.wav && " + render + "-o - | cmp - a.wav");
    CHECK(read_audio(box.path("a.wav")).frames() == static_cast<std::size_t>(frames));
}

TEST_CASE("inputs of 0, 1 and 7 frames give outputs of that length") {
    const std::size_t frames = GENERATE(0, 1, 7);
    const std::string tool = GENERATE(kRenderThrough, kResgenThrough);
    CAPTURE(frames, tool);
    const Desk box;
    write_audio(box.path("in.wav"), {{Signal(frames, 0.5F)}});
    const Outcome outcome = box.run(tool + "--input in.wav -o a.wav && cat in.wav | " + tool +
                                    "--input - -o b.wav && cmp a.wav b.wav");
    CHECK(outcome.status == 0);
    CHECK(outcome.err.empty());
    const Audio output = read_audio(box.path("a.wav"));
    CHECK(output.frames() == frames);
    CHECK(all_finite(output.interleaved()));
}

TEST_CASE("sox and ffmpeg read a stream of unknown length to its end") {
    const Desk box;
    box.must("cc-render p.toml -o in.wav");
    const std::string stream = "cat in.wav | " + kResgenThrough + "--input - -o - | ";
    CHECK(box.must(stream + "sox -V1 -t wav - -t f32 - | wc -c") == "192000\n");
    CHECK(box.must(stream + "ffmpeg -v error -i - -f f32le - | wc -c") == "192000\n");
}

TEST_CASE("an overload in 16 bits is clipped, with a warning") {
    const Desk box;
    const Signal loud = sine(Hz{100}, 2, Seconds{0.1});
    write_audio(box.path("in.wav"), {{loud}});
    const Outcome outcome = box.run(kResgenThrough + "--input in.wav --format s16 -o a.wav");
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.err, contains("clipped, with a peak of +6.0 dBFS"));
    Signal clipped = loud;
    for (float& sample : clipped) sample = std::clamp(sample, -1.0F, 1.0F);
    CHECK(largest_difference(read_audio(box.path("a.wav")).left(), clipped) < 1e-4);
}

TEST_CASE("damaged input is a warning, and the rest of it is kept") {
    const Desk box;
    Signal tone = sine(Hz{100}, 0.5, Seconds{1});
    tone[12000] = std::nanf("");
    write_audio(box.path("in.wav"), {{tone}});
    const Outcome outcome = box.run("head -c -96000 in.wav | " + kResgenThrough + "--input - -o a.wav");
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.err, contains("the audio ends after 0.500 s") &&
                                contains("1 non-finite sample taken as silence, the first at 0.250 s"));
    tone[12000] = 0;
    CHECK(largest_difference(read_audio(box.path("a.wav")).left(), Samples(tone).first(24000)) == 0);
}

TEST_CASE("a render past 4 GiB announces itself as RF64, and a reader that leaves ends it as it ends cat") {
    const Desk box;
    const std::string status = box.must(
        "env --default-signal cc-render p.toml --duration 12500 -o - --report r.jsonl 2>log | head -c 200000 "
        ">start.wav || echo ${PIPESTATUS[0]}; cat log; ls -A");
    CHECK(status == "141\nlog\np.toml\nstart.wav\n");
    CHECK(box.read("start.wav").starts_with("RF64"));
    CHECK(box.must("od -An -tu8 -j28 -N16 start.wav | xargs") == "4800000000 600000000\n");
    CHECK(box.must("ffmpeg -v quiet -i start.wav -t 0.25 -f f32le - | wc -c") == "96000\n");
}

TEST_CASE("a kill in mid-render leaves the earlier file as it was, and nothing else") {
    const auto [signal, status] =
        GENERATE(std::pair{"KILL", 137}, std::pair{"TERM", 143}, std::pair{"INT", 130});
    const Desk box;
    write_audio(box.path("in.wav"), {{silence(Seconds{5})}});
    box.write("a.wav", "earlier");
    // Once `head` is done, the tool has taken all but a pipe's worth, and waits for the rest.
    CHECK(box.must(fmt::format(R"(
        mkfifo feed; env --default-signal {} --input feed -o a.wav --depfile a.d &
        exec 3>feed; head -c -4000 in.wav >&3; kill -{} $!; wait $! || echo $?; ls -A; cat a.wav)",
                               kRenderThrough, signal)) ==
          fmt::format("{}\na.wav\nfeed\nin.wav\np.toml\nearlier", status));
}

TEST_CASE("a full disk is an error, and leaves the earlier file as it was") {
    const Desk box;
    const std::string name = GENERATE("a.wav", "a.flac", "a.aiff", "a.ogg");
    box.write(name, "earlier");
    const Outcome outcome = box.run("ulimit -f 4; cc-render p.toml --duration 2 -o " + name);
    CHECK(outcome.status == 2);
    CHECK(outcome.err == "cc-render: cannot write " + name + ": File too large\n");
    CHECK(box.must("ls -A; cat " + name) == name + "\np.toml\nearlier");
}

TEST_CASE("a full device is an error, and keeps the other outputs from appearing") {
    const Desk box;
    const Outcome outcome = box.run("cc-render p.toml --report r.jsonl -o - >/dev/full");
    CHECK(outcome.status == 2);
    CHECK(outcome.err == "cc-render: cannot write standard output: No space left on device\n");
    CHECK_FALSE(box.exists("r.jsonl"));
}

TEST_CASE("FIFOs are read and written in place, as WAV") {
    const Desk box;
    box.must("cc-render p.toml -o a.wav && " + kResgenThrough + "--input a.wav -o expected.wav");
    CHECK(
        box.must("mkfifo pipe.flac; cc-render p.toml -o pipe.flac & " + kResgenThrough +
                 "--input pipe.flac -o b.wav && wait $! && cmp b.wav expected.wav && stat -c %F pipe.flac") ==
        "fifo\n");
}

TEST_CASE("an output that is also an input is refused, under any name") {
    const Desk box;
    box.must("cc-render p.toml -o a.wav && cp a.wav copy && ln -s a.wav soft.wav && ln a.wav hard.wav");
    box.must("ln -s a.wav a.log && ln -s p.toml p.log");
    for (const char* arguments :
         {"--input a.wav -o ./a.wav", "--input a.wav -o soft.wav", "--input hard.wav -o a.wav",
          "--input - -o a.wav <a.wav", "--input a.wav -o - >>a.wav", "--input a.wav --report a.log",
          "p.toml --report p.log"}) {
        CAPTURE(arguments);
        const Outcome outcome = box.run(kRenderThrough + arguments);
        CHECK(outcome.status == 2);
        CHECK_THAT(outcome.err, contains("is also an input"));
        CHECK(box.run("cmp a.wav copy").status == 0);
    }
}

TEST_CASE("audio is neither written to a terminal nor read from one") {
    const Desk box;
    CHECK_THAT(box.run("script -qec 'cc-render p.toml -o -' /dev/null").out,
               contains("not written to a terminal"));
    CHECK_THAT(box.run("script -qec 'cc-render --input - -o a.wav' /dev/null").out,
               contains("it is a terminal"));
}
