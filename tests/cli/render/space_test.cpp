// Placed voices in each kind of output.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <filesystem>
#include <numbers>
#include <string>
#include <vector>

#include "cli/render/events.hpp"
#include "core/random.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

namespace conchordal::test {
namespace {

/// A steady voice of amplitude 0.1. `rest` goes on from its keys.
Audio render_placed(const std::string& output, const std::string& position,
                    const std::string& rest = "freq = 500", double seconds = 1) {
    const Sandbox box;
    box.write(
        "piece.toml",
        fmt::format("duration = {}\nspace.output = '{}'\n[[spawn]]\ncommitment = 1\nposition = [{}]\n{}",
                    seconds, output, position, rest));
    box.must("cc-render piece.toml -o out.wav");
    return read_audio(box.path("out.wav"));
}

/// The amplitude and phase of a sine from 0.25 to 0.75 s, against 0.1.
std::complex<double> phasor_of(const Signal& channel, double hz) {
    std::complex<double> sum;
    for (std::size_t i = 12000; i < 36000; ++i)
        sum += std::polar(1.0, -kTau * hz * static_cast<double>(i) / kTestRate.value) * double{channel[i]};
    return sum / (12000 * 0.1);
}

double gain_in(const Audio& audio, std::size_t channel, double hz = 500) {
    return std::abs(phasor_of(audio.channels[channel], hz));
}

TEST_CASE("ambisonic gains are those of ACN and SN3D, over the distance") {
    const auto [azimuth, elevation, metres] =
        GENERATE(std::array{0.0, 0.0, 1.0}, std::array{90.0, 0.0, 0.5}, std::array{-130.0, 35.0, 4.0},
                 std::array{20.0, -70.0, 2.0});
    const double a = azimuth * kPi / 180;
    const double e = elevation * kPi / 180;
    const std::array expected{1.0, std::sin(a) * std::cos(e), std::sin(e), std::cos(a) * std::cos(e)};
    const Audio audio = render_placed(
        "ambix", fmt::format("{}, {}, {}", metres * expected[3], metres * expected[1], metres * expected[2]));
    REQUIRE(audio.channels.size() == 4);
    CHECK(gain_in(audio, 0) == Approx(1 / std::max(metres, 1.0)).epsilon(0.001));
    for (std::size_t channel = 1; channel < 4; ++channel) {
        CHECK(std::abs(phasor_of(audio.channels[channel], 500) / phasor_of(audio.channels[0], 500) -
                       expected[channel]) < 1e-5);
    }
}

TEST_CASE("in stereo and 5.1 a voice sounds from its loudspeakers, with the same power") {
    constexpr double kAlone = std::numbers::sqrt2;
    const double fifth = std::sqrt(0.4);
    struct Case {
        std::string output;
        std::string position;
        std::vector<double> gains;
    };
    for (const Case& one : std::vector<Case>{{"stereo", "1, 0, 0", {1, 1}},
                                             {"stereo", "0, 1, 0", {kAlone, 0}},
                                             {"5.1", "1, 0, 0", {0, 0, kAlone, 0, 0, 0}},
                                             {"5.1", "0.8660254, -0.5, 0", {0, kAlone, 0, 0, 0, 0}},
                                             {"5.1", "0.3420201, 0.9396926, 0", {1, 0, 0, 0, 1, 0}},
                                             {"5.1", "-1, 0, 0", {0, 0, 0, 0, 1, 1}},
                                             {"5.1", "0, 0, 1", {fifth, fifth, fifth, 0, fifth, fifth}}}) {
        CAPTURE(one.output, one.position);
        const Audio audio = render_placed(one.output, one.position);
        REQUIRE(audio.channels.size() == one.gains.size());
        for (std::size_t channel = 0; channel < one.gains.size(); ++channel)
            CHECK(gain_in(audio, channel) == Approx(one.gains[channel]).margin(0.001));
    }
}

TEST_CASE("a voice to one side reaches the far ear later and duller, as on a real head") {
    const double side = GENERATE(1.0, -1.0);
    const Audio audio =
        render_placed("binaural", fmt::format("0, {}, 0", side), "freq = 500\nbody.partials = 16");
    const auto near_over_far = [&](double hz) {
        return std::pow(phasor_of(audio.left(), hz) / phasor_of(audio.right(), hz), side);
    };
    // A sphere of 8.75 cm gives 656 us at high frequencies (Woodworth) and 765 us at low ones (Kuhn 1977).
    const double microseconds = 1e6 * std::arg(near_over_far(500)) / (kTau * 500);
    CHECK(microseconds > 656);
    CHECK(microseconds < 820);
    CHECK(to_decibels(std::abs(near_over_far(500))).value == Approx(4).margin(2.5));
    CHECK(to_decibels(std::abs(near_over_far(6000))).value == Approx(17).margin(7));

    const Audio ahead = render_placed("binaural", "1, 0, 0");
    CHECK(largest_difference(ahead.left(), ahead.right()) < 0.002);
    CHECK(to_decibels(gain_in(ahead, 0)).value == Approx(0).margin(2));
}

TEST_CASE("with distance the treble falls faster, and the room's share rises") {
    const std::string bright = "freq = 500\nbody.partials = 16";
    const Audio near = render_placed("stereo", "1, 0, 0", bright);
    const Audio far = render_placed("stereo", "41, 0, 0", bright);
    for (const double hz : {500.0, 4000.0, 8000.0}) {
        const double air_db = to_decibels(41 * gain_in(far, 0, hz) / gain_in(near, 0, hz)).value;
        CHECK(air_db == Approx(-4 * std::pow(hz / 8000, 2)).margin(0.1));
    }

    const std::string output = GENERATE("stereo", "ambix");
    const auto tail_level = [&output](const std::string& position) {
        const Audio audio = render_placed(
            output, position, "freq = 200\n[[release]]\nat = 0.3\nover = 0.01\n[[effect]]\ntime = 2");
        return level(between(audio.left(), Seconds{0.4}, Seconds{0.9})).value;
    };
    CHECK(tail_level("16, 0, 0") - tail_level("1, 0, 0") == Approx(-12.04).margin(0.1));
}

TEST_CASE("reverberation comes from all sides") {
    const std::string burst =
        "freq = 110\nbody.partials = 40\n[[release]]\nat = 0.03\nover = 0.01\n[[effect]]\ntime = 3";
    const auto tail_of = [](const Audio& audio, std::size_t channel) {
        return rms(between(audio.channels[channel], Seconds{0.3}, Seconds{1.5}));
    };
    const Audio ambix = render_placed("ambix", "0, 1, 0", burst, 2);
    for (const std::size_t axis : {1U, 2U, 3U})
        CHECK(tail_of(ambix, axis) / tail_of(ambix, 0) == Approx(std::sqrt(1.0 / 3)).epsilon(0.2));
    const Audio surround = render_placed("5.1", "0, 1, 0", burst, 2);
    for (const std::size_t speaker : {1U, 4U, 5U})
        CHECK(tail_of(surround, speaker) / tail_of(surround, 0) == Approx(1).epsilon(0.2));
    CHECK(peak(surround.channels[3]) == 0);
}

TEST_CASE("a voice that flies through the listener or jumps makes no click") {
    const std::string output = GENERATE("stereo", "binaural", "ambix", "5.1");
    CAPTURE(output);
    const Audio audio = render_placed(output, "0.3, 8, 0", R"(freq = 700
        [[set]]
        tag = "voices"
        over = 0.6
        position = [-0.3, -8, 0]
        [[set]]
        at = 0.8
        tag = "voices"
        position = [0, 1, 0.5]
        [[set]]
        at = 1
        space.listener = [0, 90, 0])",
                                      1.3);
    CHECK(rms(between(audio.left(), Seconds{0.85}, Seconds{0.95})) >
          50 * rms(between(audio.left(), Seconds{1.1}, Seconds{1.2})));
    // A step of a hundredth of the voice's amplitude would give 0.001.
    for (const Signal& channel : audio.channels) CHECK(click_size(channel) < 2e-4);
}

constexpr const char* kScene = R"(duration = 6
gain = 18
spawn = [
    { role = "bass", position = [2, 0, 0], effect = [{ drive = 12 }] },
    { role = "melody", position = [-1, 3, 1] },
    { tag = "flock", count = 3, position = [0, -2, 0], spread = 2, roam = 1, amp = 0.05 },
    { tag = "plain", freq = 220, amp = 0.02 },
]
effect = [{ type = "delay" }, { threshold = -12 }, { time = 1 }]
)";

TEST_CASE("loudness, loops and stems work in each output, and the file names its layout") {
    const auto [output, layout] =
        GENERATE(std::array<std::string, 2>{"binaural", "2,"}, std::array<std::string, 2>{"ambix", "4,"},
                 std::array<std::string, 2>{"5.1", "6,5.1"});
    CAPTURE(output);
    const Sandbox box;
    box.write("piece.toml", kScene);
    const std::string render = "cc-render piece.toml --seamless --loudness -11 --set space.output=" + output;
    box.must(render + " -o plain.wav --stems dry; " + render +
             " -o mix.wav --stems wet --wet; cmp plain.wav mix.wav");
    const Signal whole = read_audio(box.path("mix.wav")).interleaved();
    std::vector<Signal> parts{scaled(whole, -1)};
    for (const std::string name : {"bass", "melody", "flock", "plain"}) {
        parts.push_back(read_audio(box.path("wet/" + name + ".wav")).interleaved());
        const Signal dry = read_audio(box.path("dry/" + name + ".wav")).interleaved();
        CHECK(dry.size() == whole.size());
        CHECK(rms(dry) > 1e-3);
    }
    CHECK(to_decibels(peak(mix(parts)) / rms(whole)).value < -70);
    CHECK(to_decibels(peak(whole)).value < -1);
    for (const char* file : {"mix.wav", "wet/bass.wav"}) {
        CHECK(box
                  .must(fmt::format(
                      "ffprobe -v error -show_entries stream=channels,channel_layout -of csv=p=0 {}", file))
                  .starts_with(layout));
    }
    const std::string meter = output == "ambix" ? "'pan=mono|c0=c0,ebur128'" : "ebur128";
    const std::string measured = box.must("ffmpeg -nostats -i mix.wav -af " + meter +
                                          " -f null - 2>&1 | awk '$1 == \"I:\" { print $2 }'");
    CHECK(std::stod(measured) == Approx(-11).margin(0.3));
}

TEST_CASE("the report gives positions, and the plot gets a map") {
    const Sandbox box;
    box.write("piece.toml", R"(duration = 2.05
spawn = [{ tag = "flock", count = 40, amp = 0.01, position = [5, 0, 2], spread = 3 }, { tag = "one", position = [0, 0, 0] }, { tag = "plain" }]
set = [{ tag = "one", over = 2, position = [4, -2, 1] }])");
    const std::string report =
        box.must("cc-render piece.toml --report - --plot map.png; cc-render piece.toml --plot map.svg");
    double farthest = 0;
    for (const Value& event : events_with(report)) {
        const Value* position = event.find("position");
        const std::string& tag = event.find("tag")->text();
        REQUIRE((position == nullptr) == (tag == "plain"));
        if (position == nullptr) continue;
        const std::vector<Value>& xyz = position->items();
        if (tag == "flock")
            farthest =
                std::max(farthest, std::hypot(xyz[0].number() - 5, xyz[1].number(), xyz[2].number() - 2));
        if (tag == "one") CHECK(xyz[1].number() == Approx(-number(event, "t")).margin(0.025));
    }
    CHECK(farthest == Approx(2.95).margin(0.05));
    box.must("cc-render --preset ambient --duration 1 --plot score.png");
    const auto height_of = [&box](const std::string& file) {
        return std::stoi(box.must("ffprobe -v error -show_entries stream=height -of csv=p=0 " + file));
    };
    CHECK(height_of("map.png") > height_of("score.png") + 500);
    box.must("python3 -c \"import xml.dom.minidom as x; x.parse('map.svg')\"; grep -q 'from above' map.svg");
}

TEST_CASE("what space cannot do is refused, and an idle key gets a warning") {
    const Sandbox box;
    box.write("piece.toml", "duration = 0.1\nspawn = [{ position = [1, 0, 0] }, { tag = 'plain' }]");
    box.write("moves.toml", "spawn = [{}]\nset = [{ tag = 'voices', position = [1, 0, 0] }]");
    box.write("widens.toml", "spawn = [{}]\nset = [{ tag = 'voices', spread = 3 }]");
    const auto says = [&box](const std::string& arguments, int status, const std::string& words) {
        CAPTURE(arguments);
        const Outcome outcome = box.run("cc-render " + arguments);
        CHECK(outcome.status == status);
        CHECK_THAT(outcome.err, contains(words));
    };
    says("piece.toml --set space.output=5.1 -o out.mp3", 2, "cannot hold 5.1");
    says("piece.toml --set space.output=ambix -o out.flac", 2, "AmbiX");
    says("piece.toml --set spawn.voices.position=1,2 --check", 2, "expected 3 numbers");
    says("piece.toml --set spawn.plain.spread=3 --check", 2, "expected 0 to 1");
    says("moves.toml --check", 2, "no position to move from");
    says("widens.toml --check", 2, "expected 0 to 1");
    says("piece.toml --set spawn.plain.roam=1 --check", 0, "roam has no effect");
    says("piece.toml --set spawn.voices.pan=1 --check", 0, "pan has no effect");
    says("piece.toml --set space.sofa=head.sofa --check", 0, "only with output");
    const std::string with_sofa = "piece.toml -o out.wav --set space.output=binaural --set space.sofa=";
    says(with_sofa + "none.sofa", 2, "none.sofa: No such file");
    says(with_sofa + "piece.toml", 2, "is no SOFA file");
    says(with_sofa + ".", 2, "expected a plain file");
    CHECK(!box.exists("out.wav"));
}

TEST_CASE("a damaged SOFA file is an error") {
    const std::filesystem::path stock = "/usr/share/libmysofa/default.sofa";
    if (!std::filesystem::exists(stock)) SKIP_TEST("libmysofa's own SOFA file is elsewhere");
    const std::string whole = read_bytes(stock);
    const Sandbox box;
    box.write("piece.toml",
              "duration = 0.1\nspace = { output = 'binaural', sofa = 'head.sofa' }\nspawn = [{ position = "
              "[1, 1, 0] }]");
    box.write("head.sofa", whole);
    box.must(
        "cc-render piece.toml -o named.wav; cc-render piece.toml --set space.sofa= -o default.wav; cmp "
        "named.wav default.wav");
    Random random(1);
    for (int i = 0; i < 12; ++i) {
        std::string damaged = whole.substr(0, i % 2 == 0 ? random.below(whole.size() >> i) : whole.size());
        if (i % 2 == 1) damaged.replace(whole.size() / 10 + random.below(whole.size() / 2), 2000, 2000, 'x');
        box.write("head.sofa", damaged);
        const Outcome outcome = box.run("cc-render piece.toml --check");
        CAPTURE(i);
        CHECK(outcome.status == 2);
        CHECK_THAT(outcome.err, contains("space.sofa: cannot read"));
    }
}

}  // namespace
}  // namespace conchordal::test
