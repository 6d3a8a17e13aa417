#include <csignal>

#include "cli/toolchain/tools.hpp"

using namespace conchordal;
using namespace conchordal::test;

TEST_CASE("every tool has help with two examples, and a version with its SIMD target") {
    const Studio box;
    for (const Job& job : kTools) {
        INFO(job.tool);
        const std::string help = box.quietly("{} --help", job.tool);
        for (const char* flag :
             {"--output", "--config", "--preset", "--set", "--dump-config", "--plot", "--live", "--device",
              "--list-devices", "--depfile", "--threads", "--quiet", "--verbose"}) {
            CHECK_THAT(help, contains(flag));
        }
        CHECK(box.quietly("{} --help | grep -c '^  # '", job.tool) == "2\n");
        CHECK_THAT(box.quietly("CONCHORDAL_SIMD=scalar {} --version", job.tool), contains("(scalar)"));
        CHECK_THAT(box.refusal("CONCHORDAL_SIMD=mmx {} --version", job.tool), contains("avx2"));
    }
}

TEST_CASE("bad usage is one line that says what to fix, and exit 2") {
    const Studio box;
    box.write("newer.toml", "version = 2\n");
    box.write("other.json", R"({"format": "something.else"})");
    box.write("unknown.toml", "\n\nwrong_key = 1\n");
    box.write("broken.json", "{\n\"a\": [1,\n}");
    box.write("nan.toml", "seed = nan\n");
    for (const Job& job : kTools) {
        const std::string command = job.command() + " -o out";
        CHECK_THAT(box.refusal("{} --thraeds 2", command), contains("--threads?"));
        CHECK_THAT(box.refusal("{} --threads 0", command), contains("expected"));
        CHECK_THAT(box.refusal("{} --plot", command), contains("--plot needs a value"));
        CHECK_THAT(box.refusal("{} --plot picture.bmp", command), contains("picture.bmp"));
        CHECK_THAT(box.refusal("{} --preset nowhere", command), contains("nowhere"));
        CHECK_THAT(box.refusal("{} --config missing.toml", command), contains("missing.toml"));
        CHECK_THAT(box.refusal("{} --config newer.toml", command),
                   contains("version = 2") && contains("newer"));
        CHECK_THAT(box.refusal("{} --config other.json", command), contains("conchordal."));
        CHECK_THAT(box.refusal("{} --config unknown.toml", command),
                   contains("unknown.toml:3") && contains("wrong_key"));
        CHECK_THAT(box.refusal("{} --config broken.json", command), contains("broken.json:3"));
        CHECK_THAT(box.refusal("{} --config nan.toml", command), contains("nan.toml:1"));
        CHECK_THAT(box.refusal("{} -o nowhere/out", job.command()), contains("nowhere/out"));
        CHECK_THAT(box.refusal("{} -o - >/dev/full", job.command()), contains("standard output"));
        CHECK_THAT(box.refusal("{} $'\\e[2J.toml' -o out", job.tool), !contains("\x1b"));
        CHECK_FALSE(box.exists("out"));
    }
}

TEST_CASE("a job gives the same bytes on any threads, to a file or a pipe, and from its dumped settings") {
    const Studio box;
    for (const Job& job : kTools) {
        INFO(job.tool);
        box.quietly("{} --threads 1 -o first", job.command());
        box.quietly("{} --threads 3 -o - | cat >piped", job.command());
        CHECK(box.same("first", "piped"));

        const std::string dumped = box.quietly("{} --dump-config", job.command());
        CHECK(dumped.starts_with("format = \"conchordal."));
        CHECK_THAT(dumped, contains("\nversion = 1\n"));
        box.write("all.toml", dumped);
        const std::string_view input = job.arguments == kAnalyze.arguments ? job.arguments : "";
        box.quietly("{} {} --config all.toml -o again", job.tool, input);
        CHECK(box.same("first", "again"));
        CHECK(box.quietly("{} --config - --dump-config <all.toml", job.tool) == dumped);
    }
}

TEST_CASE("AVX2 and AVX-512 give the same bytes") {
    const Studio box;
    if (box.quietly("cc-render --version").find("avx512") == std::string::npos) SKIP_TEST("no AVX-512 here");
    for (const Job& job : kTools) {
        INFO(job.tool);
        box.quietly("{0} -o wide && CONCHORDAL_SIMD=avx2 {0} -o narrow", job.command());
        CHECK(box.same("wide", "narrow"));
    }
}

TEST_CASE("a render is round(duration × rate) frames in every container") {
    const Studio box;
    for (const Job& job : kSynthesisers) {
        for (const std::string_view type : {"wav", "flac", "aiff", "ogg"}) {
            INFO(job.tool << " " << type);
            box.quietly("{} --duration 0.12345 --rate 22050 -o out.{}", job.command(), type);
            const Audio audio = box.audio(fmt::format("out.{}", type));
            CHECK(audio.frames() == 2722);
            CHECK(audio.rate == Hz{22050});
            const std::string_view magic = type == "wav"    ? "RIFF"
                                           : type == "flac" ? "fLaC"
                                           : type == "ogg"  ? "OggS"
                                                            : "FORM";
            CHECK(box.read(fmt::format("out.{}", type)).starts_with(magic));
        }
        CHECK(box.quietly("{} -o out.wav && soxi -r out.wav && soxi -e out.wav", job.command()) ==
              "48000\nFloating Point PCM\n");
        CHECK_THAT(box.refusal("{} -o out.m4a", job.command()), contains("flac"));
    }
}

TEST_CASE("dither follows the seed") {
    const Studio box;
    for (const Job& job : kSynthesisers) {
        INFO(job.tool);
        box.quietly("{0} -o a.wav && {0} -o b.wav && {0} --seed 99 -o c.wav",
                    job.command() + " --format s16");
        CHECK(box.same("a.wav", "b.wav"));
        CHECK_FALSE(box.same("a.wav", "c.wav"));
    }
}

TEST_CASE("settings are layered: preset, config, descriptor, --set, flags") {
    const Studio box;
    box.write("preset.toml", "seed = 11\n");
    box.write("config.json", "// A comment.\n{\"seed\": 12.0}\n");
    box.write("descriptor.toml", "seed = 13\n");
    for (const Job& job : kSynthesisers) {
        // Each layer goes in front, so that the order on the command line cannot explain the result.
        std::string layers;
        int seed = 11;
        for (const char* layer : {"--preset ./preset.toml", "--config config.json", "descriptor.toml",
                                  "--set seed=14", "--seed 15"}) {
            layers = fmt::format("{} {}", layer, layers);
            CHECK_THAT(box.quietly("{} {} --dump-config", job.tool, layers),
                       contains(fmt::format("\nseed = {}\n", seed++)));
        }
        CHECK_THAT(box.refusal("{} --set sead=1", job.command()), contains("seed?"));
    }
}

TEST_CASE("every tool plots as PNG and SVG, the same each time") {
    const Studio box;
    for (const Job& job : kTools) {
        INFO(job.tool);
        box.quietly("{0} --plot a.png && {0} --plot a.svg && {0} --plot b.svg --threads 1",
                    job.command() + " -o out");
        CHECK(box.read("a.png").starts_with("\x89PNG"));
        CHECK((box.read("a.svg").find("<svg") != std::string::npos));
        CHECK(box.same("a.svg", "b.svg"));
    }
}

TEST_CASE("a depfile names the outputs and every file that was read") {
    const Studio box;
    box.write("my config.toml", "version = 1\n");
    for (const Job& job : kTools) {
        box.quietly("{} --config 'my config.toml' -o out --depfile out.d", job.command());
        const std::string rule = box.read("out.d");
        CHECK(rule.starts_with("out:"));
        CHECK_THAT(rule, contains(" my\\ config.toml"));
        if (!job.arguments.starts_with('-')) CHECK_THAT(rule, contains(" " + std::string(job.arguments)));
    }
}

TEST_CASE("a failed run leaves earlier outputs alone, and an input is never an output") {
    const Studio box;
    box.write("config.toml", "version = 1\n");
    box.write("out", "earlier");
    for (const Job& job : kTools) {
        box.refusal("{} -o out --plot nowhere/plot.png", job.command());
        CHECK((box.read("out") == "earlier"));
        CHECK_THAT(box.refusal("ln -sf config.toml link; {} --config config.toml -o link", job.command()),
                   contains("also an input"));
        CHECK(box.read("config.toml") == "version = 1\n");
    }
    CHECK(box.quietly("ls -A") == "chord.wav\nconfig.toml\nlink\nout\npiece.toml\n");
}

TEST_CASE("slips that would lose work or pass unnoticed are caught") {
    const Studio box;
    box.quietly("cp chord.wav take.wav");
    for (const std::string_view command : {"cc-analyze", "cc-pitchvis", "cc-analyze --compare chord.wav"}) {
        CHECK_THAT(box.refusal("{} chord.wav -o take.wav", command), contains("expected .json"));
        CHECK(box.same("chord.wav", "take.wav"));
    }
    for (const Job& job : kSynthesisers) {
        CHECK_THAT(box.refusal("false | {} - -o out.wav", job.tool), contains("standard input is empty"));
        CHECK_THAT(box.refusal("{} chord.wav -o out.wav", job.tool), contains("audio"));
        CHECK_THAT(box.run(job.command() + " --device card -o out.wav").err, contains("without --live"));
    }
    CHECK_THAT(box.refusal("cc-render - --input - -o out.wav <piece.toml"), contains("only once"));
    CHECK_THAT(box.refusal("cc-render - --config - -o out.wav <piece.toml"), contains("only once"));
    CHECK_THAT(box.refusal("cc-pitchvis chord.wav --rate 44100"), contains("--rate: see --help"));
}

TEST_CASE("a FIFO is written in place") {
    const Studio box;
    box.quietly("mkfifo pipe");
    for (const Job& job : kTools) {
        INFO(job.tool);
        box.quietly("cat pipe >piped & {0} -o pipe; wait; test -p pipe && {0} -o file", job.command());
        CHECK(box.same("piped", "file"));
    }
}

TEST_CASE("a signal ends a tool as it ends cat, and leaves no file") {
    const Studio box;
    // The input never ends. Once 190 kB of it have been taken, the tool is at work.
    for (const std::string_view command :
         {"cc-render piece.toml --duration 3600 --input", "cc-resgen --model golden --input",
          "cc-analyze --frames frames.csv", "cc-pitchvis --frames frames.csv"}) {
        for (const int signal : {SIGINT, SIGTERM, SIGKILL}) {
            INFO(command);
            const Outcome outcome =
                box.run(fmt::format("mkfifo pipe; env --default-signal {} - -o out <pipe & exec 3>pipe; head "
                                    "-c 190000 chord.wav >&3; "
                                    "kill -{} $!; wait $!; echo $?; rm pipe; ls -A",
                                    command, signal));
            CHECK(outcome.out == fmt::format("{}\nchord.wav\npiece.toml\n", 128 + signal));
        }
    }
}

TEST_CASE("a terminal gets no audio, a table in place of JSON, and no colour under NO_COLOR") {
    const Studio box;
    const auto on_terminal = [&box](const std::string& command) {
        return box.run(fmt::format("TERM=xterm script -qec {} /dev/null", shell_word(command)));
    };
    for (const Job& job : kSynthesisers) {
        const Outcome outcome = on_terminal("NO_COLOR=1 " + job.command() + " -o -");
        CHECK(outcome.status == 2);
        CHECK_THAT(outcome.out, contains("terminal") && !contains("RIFF") && !contains("\x1b"));
    }
    for (const Job& job : kAnalysers) {
        CHECK_THAT(on_terminal("NO_COLOR=1 " + job.command()).out,
                   contains("chord.wav") && !contains("{\"") && !contains("\x1b["));
        CHECK_THAT(on_terminal(job.command() + " --json").out, contains("{\"") && contains("chord.wav"));
    }
}

TEST_CASE("the flag -v speaks on standard error and changes no output") {
    const Studio box;
    for (const Job& job : kTools) {
        INFO(job.tool);
        box.quietly("{} -o - >plain", job.command());
        box.must(job.command() + " -v -o - >verbose");
        CHECK(box.same("plain", "verbose"));
    }
}
