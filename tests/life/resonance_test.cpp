// The modal and spiral bodies, and the effects.
#include "growth.hpp"
#include "piece/formats/scenario_file.hpp"
#include "piece/piece.hpp"
#include "resonance/resonator.hpp"
#include "resonance/resonator_effect.hpp"
#include "resonance/spiral_oscillator.hpp"
#include "settings/formats/descriptor.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/resonances.hpp"
#include "support/sandbox.hpp"
#include "system/depfile.hpp"

namespace conchordal::test {
namespace {

std::string voice(const std::string& body, const std::string& more = "", const std::string& freq = "300") {
    return "duration = 1.2\n[[spawn]]\namp = 0.1\ncommitment = 1\nfreq = " + freq + "\nbody = { " + body +
           " }\n" + more;
}

double partial(const Growth& growth, double hz, double at = 0.5) {
    return amplitude_at(growth.sound(at - 0.05, at + 0.05), Hz{hz});
}

const std::string kBell =
    "type = 'modal', bank = { resonances = [[100, 0.25, 0.5], [200, 0.5, 1], [540, 0.1, 3]] }";

TEST_CASE("a modal body rings as its bank, with the strongest resonance on the voice's pitch") {
    const Growth bell = grow(voice(kBell));
    CHECK(partial(bell, 300) == Approx(0.1 * std::exp(-0.5)).epsilon(0.01));
    CHECK(partial(bell, 150) == Approx(0.05 * std::exp(-0.25)).epsilon(0.01));
    CHECK(partial(bell, 810) == Approx(0.02 * std::exp(-1.5)).epsilon(0.01));
    CHECK(click_size(bell.audio.left(), true) < 2e-3);
}

TEST_CASE("the settings of a modal body do what they say") {
    const Growth plain = grow(voice(kBell));
    CHECK(partial(grow(voice(kBell + ", root = 100")), 600) == Approx(partial(plain, 300)).epsilon(0.01));
    CHECK(partial(grow(voice(kBell + ", ring = 4")), 300) == Approx(0.1 * std::exp(-0.125)).epsilon(0.01));
    CHECK(partial(grow(voice(kBell + ", partials = 2")), 810) < 1e-5);
    CHECK(partial(grow(voice(kBell + ", brightness = 1")), 810) ==
          Approx(2.7 * partial(plain, 810)).epsilon(0.01));
    CHECK(partial(grow(voice(kBell + ", damping = 1")), 810) ==
          Approx(std::exp(-1.7 / 2) * partial(plain, 810)).epsilon(0.01));
    const double stretched = 810 * std::sqrt((1 + 0.05 * 2.7 * 2.7) / 1.05);
    CHECK(partial(grow(voice(kBell + ", stiffness = 0.05")), stretched) ==
          Approx(partial(plain, 810)).epsilon(0.01));
}

TEST_CASE("a modal body from a recipe has the base on the voice's pitch") {
    const Growth growth =
        grow(voice("type = 'modal', bank = { base = 1000, ratios = [['3/2', 2]], iterations = 1 }"));
    CHECK(partial(growth, 450) == Approx(2 * partial(growth, 300)).epsilon(0.01));
}

TEST_CASE("bank files are found beside their scenario, and noted for the depfile") {
    const Sandbox sandbox;
    sandbox.write("in/bell.coll", "0, 200 0.5 1;\n1, 540 0.1 3;\n");
    sandbox.write("in/strings.toml", "base = 300\niterations = 0\n");
    sandbox.write("in/piece.toml", voice("type = 'modal', bank = 'bell.coll'",
                                         "[[effect]]\ntype = 'resonator'\nbank = 'strings.toml'"));
    Scenario scenario = load_render_settings(sandbox.path("in/piece.toml")).scenario;
    CHECK(scenario.spawns[0].body.own<ModalBodySettings>().bank.resonances.size() == 2);
    CHECK(scenario.effects[0].as<ResonatorEffectSettings>()->bank.resonances ==
          std::vector<Resonance>{{Hz{300}, 0.4, 1}});
    const std::vector<std::string> read = files_read();
    for (const char* name : {"in/bell.coll", "in/strings.toml"})
        CHECK(std::count(read.begin(), read.end(), sandbox.path(name).string()) == 1);
}

TEST_CASE("each onset strikes a modal body anew, and a quick run does not pile up") {
    const Growth slow = grow(voice(kBell + ", ring = 0.2", "brain = { type = 'sequenced', rate = 2 }"));
    CHECK(partial(slow, 300, 0.6) == Approx(partial(slow, 300, 0.1)).epsilon(0.02));
    CHECK(partial(slow, 300, 0.4) < 0.3 * partial(slow, 300, 0.6));
    const Growth quick = grow(voice(kBell + ", ring = 100", "brain = { type = 'sequenced', rate = 30 }"));
    CHECK(partial(quick, 300, 1) == Approx(0.1).epsilon(0.01));
}

TEST_CASE("a spiral body has the harmonics of the spiral oscillator") {
    const double shape = GENERATE(0.0, 0.6, 1.0);
    const Growth growth =
        grow(voice("type = 'spiral', depth = 0, rate = 0.001, shape = " + std::to_string(shape)));
    SpiralOscillator oscillator({Hz{0.001}, 0, 0.5, shape}, Hz{300}, kTestRate);
    const Signal signal = run_processor(oscillator, both_sides(silence(Seconds{0.2}))).left();
    const auto harmonic = [&](int k) {
        return amplitude_at(between(signal, Seconds{0.1}, Seconds{0.2}), Hz{300.0 * k});
    };
    for (int k = 1; k <= 8; ++k)
        CHECK(partial(growth, 300.0 * k) == Approx(0.1 * harmonic(k) / harmonic(1)).margin(1e-4));
}

TEST_CASE("a model colours a spiral body as its bank would") {
    const std::string saw = "type = 'spiral', depth = 0, rate = 0.001, shape = 1";
    const Growth plain = grow(voice(saw)), coloured = grow(voice(saw + ", model = 'morph', morph = 0.2"));
    ResonatorSettings settings;
    Resonator resonator(model_bank(Model::morph, 0.2, Hz{300}), settings, kTestRate, 1);
    const Growth filtered{run_processor(resonator, plain.audio), {}};
    for (const double hz : {600.0, 900.0, 1200.0}) {
        CHECK(partial(coloured, hz) / partial(coloured, 300) ==
              Approx(partial(filtered, hz) / partial(filtered, 300)).epsilon(0.02));
    }
}

TEST_CASE("a spiral body swells by its depth, and changes shape without a click") {
    const auto swell = [](const std::string& depth) {
        const Growth growth = grow(voice("type = 'spiral', rate = 0.1, complexity = 0, depth = " + depth));
        return std::abs(rms(growth.sound(1, 1.1)) / rms(growth.sound(0.1, 0.2)) - 1);
    };
    CHECK(swell("0") < 1e-3);
    CHECK(swell("1") > 0.02);
    const Growth turned = grow(voice("type = 'spiral', complexity = 0",
                                     "[[set]]\nat = 0.5\ntag = 'voices'\nbody.shape = 0.5", "100"));
    CHECK(partial(turned, 200, 0.3) < 1e-4);
    CHECK(partial(turned, 200, 0.9) > 5e-3);
    CHECK(click_size(turned.audio.left(), true) < 1e-4);
}

TEST_CASE("modal and spiral bodies drop what would pass Nyquist") {
    const Growth growth =
        grow(voice(GENERATE(kBell + ", root = 200", std::string("type = 'spiral', shape = 1")), "", "10000"));
    CHECK(partial(growth, 10'000) > 0.02);
    for (const double alias : {21'000.0, 18'000.0, 8000.0}) CHECK(partial(growth, alias) < 1e-6);
}

const std::string kColony = "duration = 1.5\n" + kHiddenAnchor + R"(
    [[spawn]]
    count = 3
    every = 0.1
    range = [200, 800]
    respawn = "inherit"
    life = { lifespan = 0.3 }
    fade_out = 0.05
    brain = { type = "sequenced", rate = 8 }
    body = { type = "modal", partials = 12 }
    [[spawn]]
    tag = "spirals"
    range = [200, 800]
    respawn = "random"
    life = { lifespan = 0.4 }
    body = { type = "spiral", model = "golden" }
    [[set]]
    at = 0.2
    over = 1
    tag = "spirals"
    body = { shape = 1 }
)";
const std::string kEffects = R"(
    [[effect]]
    type = "resonator"
    bank = { primes = 5 }
    [[effect]]
    type = "ensemble"
    [[effect]]
    type = "delay"
    [[effect]]
    type = "reverb"
)";

TEST_CASE("the voices do not hear the effects") {
    const Growth dry = grow(kColony), wet = grow(kColony + kEffects);
    CHECK(largest_difference(dry.audio.left(), wet.audio.left()) > 0.01);
    REQUIRE(wet.events.size() == dry.events.size());
    for (std::size_t i = 0; i < dry.events.size(); ++i)
        REQUIRE(wet.events[i].voice.pitch.value == dry.events[i].voice.pitch.value);
}

TEST_CASE("effects apply in their order") {
    // The resonator keeps to the left, and the reverb makes mono of what it is given.
    const std::string left =
        "[[effect]]\ntype = 'resonator'\nmix = 1\nwidth = 1\nbank.resonances = [[300, 1, 30]]\n";
    const std::string mono = "[[effect]]\ntype = 'reverb'\nmix = 1\nwidth = 0\n";
    const Audio centred = grow(voice("type = 'sine'", left + mono)).audio;
    CHECK(peak(centred.left()) > 0.01);
    CHECK(centred.left() == centred.right());
    CHECK(peak(grow(voice("type = 'sine'", mono + left)).audio.right()) == 0);
}

TEST_CASE("a delay effect repeats the piece after its time") {
    const Growth dry = grow(voice(kBell));
    const Growth late =
        grow(voice(kBell, "[[effect]]\ntype = 'delay'\nmix = 1\ntaps = 1\nfeedback = 0\ntime = 0.25"));
    CHECK(largest_difference(late.sound(0.25, 0.75), dry.sound(0, 0.5)) < 1e-6);
}

TEST_CASE("bodies and effects allocate nothing through births and deaths, and ignore the block size") {
    const Growth growth = grow(kColony + kEffects);
    CHECK(growth.of(LifeEvent::Kind::birth, 1).size() > 6);
    CHECK(grow(kColony + kEffects, 37).audio.channels == growth.audio.channels);

    RenderSettings settings;
    read_render_settings(settings, parse_toml(kColony + kEffects, "test.toml"));
    Piece piece(settings.scenario, kTestRate);
    Signal left = silence(Seconds{1.5}), right = left;
    CHECK(allocations_in([&] { piece.process({left, right}); }) == 0);
}

TEST_CASE("a body or an effect with settings that it cannot have is refused") {
    CHECK_THROWS_WITH(grow(voice("type = 'spiral', partials = 129")), contains("expected 1 to 128"));
    CHECK_THROWS_WITH(grow(voice("type = 'modal', bank = 'missing.json'")), contains("missing.json"));
    CHECK_THROWS_WITH(grow("[[effect]]\ntype = 'reverb'\ntaps = 3"), contains("this type of effect takes"));
    CHECK_THROWS_WITH(grow("[[effect]]\ntype = 'delay'\ntime = 9"), contains("expected 0.01 to 4"));
}

}  // namespace
}  // namespace conchordal::test
