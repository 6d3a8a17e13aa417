#include <cmath>
#include <csignal>

#include "cli/toolchain/tools.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

constexpr std::string_view kFfmpeg = "ffmpeg -v error -nostdin";

double cents_between(double a, double b) {
    return std::abs(1200 * std::log2(a / b));
}

/// Has cc-analyze write the scale of a tone whose partials are stretched to an octave of 2.1, and
/// returns its degrees in cents.
std::vector<double> write_stretched_scale(const Studio& box) {
    std::vector<Signal> partials;
    for (int k = 1; k <= 7; ++k) {
        partials.push_back(
            sine(Hz{261.63 * std::pow(2.1, std::log2(k))}, 0.15 * std::pow(0.88, k), Seconds{1}));
    }
    write_audio(box.path("stretched.wav"), {{mix(partials)}});
    box.quietly("cc-analyze stretched.wav --scale timbre.scl");
    const std::string lines = box.quietly(
        "grep -v '^!' timbre.scl | tail -n +3 | "
        "awk '{{ print split($1, r, \"/\") == 2 ? 1200 * log(r[1] / r[2]) / log(2) : $1 }}'");
    std::vector<double> degrees;
    for (std::size_t at = 0; at < lines.size(); at = lines.find('\n', at) + 1) {
        degrees.push_back(std::stod(lines.substr(at)));
    }
    REQUIRE(degrees.size() >= 3);
    return degrees;
}

}  // namespace

TEST_CASE("four tools in a pipe give what they give through files") {
    const Studio box;
    box.write("choir.toml", "input_gain = 0.3\n[[spawn]]\ncount = 3\n");
    const std::string_view orbit = "cc-orbit --at -.5,.45 --mode sine --duration 1.5";
    const std::string_view resgen = "cc-resgen --base A3 --primes 2 --iterations 2 --tail 0.5";
    box.quietly(
        "{} -o - | cc-render choir.toml --input - -o - | {} --input - -o - | tee piped.wav | "
        "cc-analyze - >piped.json",
        orbit, resgen);
    box.quietly(
        "{} -o a.wav && cc-render choir.toml --input a.wav -o b.wav && {} --input b.wav -o c.wav && "
        "cc-analyze c.wav >files.json",
        orbit, resgen);
    CHECK(box.number(".frames", "piped.json") == 96000);
    CHECK(box.number(".loudness_lufs", "piped.json") > -40);
    CHECK(box.quietly("jq 'del(.file)' piped.json") == box.quietly("jq 'del(.file)' files.json"));
    box.quietly("cc-analyze piped.wav --compare c.wav --tolerance exact");
}

TEST_CASE("a cc-pitchvis summary tunes cc-resgen") {
    const Studio box;
    box.quietly("cc-pitchvis chord.wav | cc-resgen --tonic-from - --ratio 1,1,1 -o bank.json");
    const double octaves = std::log2(box.number(".resonances[0].hz", "bank.json") / 146.83);
    CHECK(1200 * std::abs(octaves - std::round(octaves)) < 10);
}

TEST_CASE("a cc-analyze scale gives cc-resgen its ratios") {
    const Studio box;
    const std::vector<double> degrees = write_stretched_scale(box);
    box.quietly("cc-resgen --base 200 --scale timbre.scl --iterations 1 -o bank.json");
    for (const double degree : degrees) {
        const std::string nearest =
            fmt::format("[.resonances[].hz] | min_by(. - {} | fabs)", 200 * std::exp2(degree / 1200));
        CHECK(cents_between(box.number(nearest, "bank.json"), 200) == Approx(degree).margin(0.3));
    }
}

TEST_CASE("a cc-analyze scale gives cc-orbit its pitches") {
    const Studio box;
    std::vector<double> degrees = write_stretched_scale(box);
    const double period = degrees.back();
    degrees.push_back(0);
    // Each of these orbits soon stands still, and so holds one pitch.
    for (const std::string_view point : {"-.1,-.3", "-.1,-.1", "-.1,.05", "-.1,.2"}) {
        INFO(point);
        box.quietly("cc-orbit --at {} --mode sine --scale timbre.scl --tonic 100 --duration 0.6 -o a.wav",
                    point);
        const Signal sound = box.audio("a.wav").mono();
        const Hz pitch = frequency_of(between(sound, Seconds{0.25}, Seconds{0.55}));
        const double step = std::fmod(cents_between(pitch.value, 100), period);
        CHECK(std::any_of(degrees.begin(), degrees.end(),
                          [step](double d) { return std::abs(d - step) < 0.5; }));
    }
}

TEST_CASE("a cc-resgen bank is a cc-render body, in each of its formats") {
    const Studio box;
    for (const std::string_view type : {"json", "toml", "txt", "coll", "sdif"}) {
        INFO(type);
        box.quietly("cc-resgen --base 200,0.5,2 --ratio 1,1,1 --ratio 2.76,0.7,1 --iterations 1 -o bell.{}",
                    type);
        box.write("bells.toml", fmt::format("duration = 0.6\n[[spawn]]\nfreq = 300\ncommitment = 1\n"
                                            "body = {{ type = 'modal', bank = 'bell.{}' }}\n",
                                            type));
        box.quietly("cc-render bells.toml -o bells.wav --depfile bells.d");
        const Signal sound = box.audio("bells.wav").mono();
        CHECK(cents_between(frequency_of(sound, kTestRate, Hz{100}, Hz{500}).value, 300) < 5);
        CHECK(cents_between(frequency_of(sound, kTestRate, Hz{500}).value, 300 * 2.76) < 5);
        CHECK_THAT(box.read("bells.d"), contains(fmt::format("bell.{}", type)));
    }
}

TEST_CASE("sox and ffmpeg read each synthesiser from a pipe") {
    const Studio box;
    for (const Job& job : kSynthesisers) {
        for (const std::string_view format : {"s16", "s24", "f32"}) {
            const std::string command = fmt::format("{} --format {}", job.command(), format);
            INFO(command);
            box.quietly("{} -o file.wav", command);
            const Signal expected = box.audio("file.wav").interleaved();
            box.quietly("{} -o - | sox - -e float -b 32 sox.wav", command);
            CHECK(largest_difference(box.audio("sox.wav").interleaved(), expected) < 1e-6);
            if (format == "s24") continue;
            box.quietly("{} -o - | {} -y -i - -c:a pcm_f32le ffmpeg.wav", command, kFfmpeg);
            CHECK(largest_difference(box.audio("ffmpeg.wav").interleaved(), expected) == 0);
        }
    }
}

TEST_CASE("each listener reads sox and ffmpeg from a pipe, whatever length they declare") {
    const Studio box;
    box.quietly("sox -V1 chord.wav -b 24 clean.wav && sox clean.wav -t s24 clean.raw");
    // Saved as they came out of the pipe, to start each converter only once.
    box.quietly("cat clean.raw | sox -V1 -t s24 -r 48000 -c 1 - -t wav - | cat >sox.stream");
    box.quietly("{} -i clean.wav -c:a pcm_s24le -f wav - | cat >ffmpeg.stream", kFfmpeg);
    box.quietly("{} -i clean.wav -c:a pcm_s24le -f wav -rf64 always - | cat >rf64.stream", kFfmpeg);
    box.quietly("{} -i clean.wav -f flac - | cat >flac.stream", kFfmpeg);
    box.write("choir.toml", "input_gain = 0.3\n[[spawn]]\ncount = 2\n");
    for (const std::string_view listener :
         {"cc-analyze $in | jq 'del(.file)'", "cc-pitchvis $in | jq 'del(.file)'",
          "cc-render choir.toml --input $in -o out.wav && cksum out.wav",
          "cc-resgen --model golden --tail 0.1 --input $in -o out.wav && cksum out.wav"}) {
        const std::string expected = box.quietly("in=clean.wav; {}", listener);
        for (const std::string_view stream : {"sox", "ffmpeg", "rf64", "flac"}) {
            INFO(stream << " | " << listener);
            CHECK(box.quietly("in=-; cat {}.stream | {}", stream, listener) == expected);
        }
    }
}

TEST_CASE("a stream of unknown length passes from sox through a tool to sox and ffmpeg") {
    const Studio box;
    const std::string_view middle =
        "sox -V1 -n -r 44100 -t wav - synth 1 sine 220 gain -12 | cc-resgen --model golden --tail 0.25 "
        "--input - -o -";
    box.quietly("{} | sox -V1 - sox.flac", middle);
    box.quietly("{} | {} -i - ffmpeg.flac", middle, kFfmpeg);
    CHECK(box.audio("sox.flac").frames() == 60000);
    CHECK(box.audio("ffmpeg.flac").frames() == 60000);
}

TEST_CASE("ffmpeg makes a film of cc-pitchvis's video") {
    const Studio box;
    box.quietly("sox -V1 chord.wav short.wav trim 0 0.2");
    box.quietly("cc-pitchvis short.wav --fps 20 --video - | {} -i - -i short.wav -s 64x64 -c:v ffv1 film.mkv",
                kFfmpeg);
    CHECK(box.quietly("ffprobe -v error -count_frames -select_streams v -show_entries stream=nb_read_frames "
                      "-of csv=p=0 film.mkv") == "4\n");
}

TEST_CASE("a reader that closes early ends a tool as it ends cat, and no output appears") {
    const Studio box;
    // An hour of each: a tool that carried on would meet the time limit of the test.
    const std::string_view noise = "sox -V0 -n -t wav - synth 3600 sine 220 |";
    for (const std::string& command : {
             kRender.command() + " --duration 3600 -o -",
             kResgen.command() + " --duration 3600 -o -",
             kOrbit.command() + " --duration 3600 -o -",
             fmt::format("{} cc-analyze - -o summary.json --frames -", noise),
             fmt::format("{} cc-pitchvis - -o summary.json --frames -", noise),
         }) {
        INFO(command);
        CHECK(box.quietly("{} --depfile rule.d | head -c 100 >/dev/null; echo ${{PIPESTATUS[-2]}}",
                          command) == fmt::format("{}\n", 128 + SIGPIPE));
        CHECK(box.quietly("ls -A") == "chord.wav\npiece.toml\n");
    }
}

TEST_CASE("a tool that fails in a pipe fails the tools after it") {
    const Studio box;
    const Outcome outcome = box.run(
        "cc-render missing.toml -o - | cc-resgen --model golden --input - -o - | cc-analyze -; "
        "echo ${PIPESTATUS[*]}");
    CHECK(outcome.out == "2 2 2\n");
    CHECK_THAT(outcome.err, contains("missing.toml") && contains("standard input"));
}
