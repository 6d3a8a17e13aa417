#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <limits>

#include <thread>

#include "conchordal/renderer.hpp"
#include "support/allocations.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

constexpr int kRate = 16000;
constexpr RendererOptions kGame{.endless = true, .has_input = false, .has_events = true};
constexpr std::string_view kTwoSections = R"(
rate = 16000
rhythm = { bpm = 120, meter = 4 }
harmony = { home = "C4", mode = "major" }
spawn = [{ role = "bass" }, { role = "chord", density = 0 }]
section = [{ name = "explore", chords = "C | F | G | C" }, { name = "battle", chords = "Am | E" }]
)";

struct Played {
    Signal left;
    std::vector<RendererEvent> beats;
    std::vector<RendererEvent> notes;
};

Played play(Renderer& renderer, double seconds, const Signal& input = {}) {
    Played played;
    played.left.resize(static_cast<std::size_t>(seconds * renderer.rate()));
    Signal right(played.left.size());
    played.left.resize(renderer.render(played.left, right, input, input));
    std::array<RendererEvent, 64> events;
    while (const std::size_t count = renderer.take_events(events)) {
        for (const RendererEvent& event : std::span(events).first(count))
            (event.kind == RendererEvent::Kind::beat ? played.beats : played.notes).push_back(event);
    }
    return played;
}

}  // namespace

TEST_CASE("a preset and a text give the samples of cc-render") {
    const Sandbox box;
    box.write("two.toml", kTwoSections);
    box.must("cc-render --preset groove --seed 3 --duration 4 -o preset.wav; cc-render two.toml -o text.wav");
    Renderer preset = Renderer::from_preset("groove", {"seed=3", "duration=4"});
    CHECK((play(preset, 5).left == read_audio(box.path("preset.wav")).left()));
    Renderer text =
        Renderer::from_text(kTwoSections, {}, {.endless = false, .has_input = false, .has_events = true});
    CHECK(text.frames() == std::int64_t{12} * kRate);
    CHECK((play(text, 13).left == read_audio(box.path("text.wav")).left()));
    CHECK_THROWS_WITH(Renderer::from_preset("snog"), contains("did you mean song?"));
    CHECK_THROWS_WITH(Renderer::from_text("\nseed = -1"), contains("scenario:2: seed"));
}

TEST_CASE("an endless piece goes round its sections, and jumps at the next bar") {
    Renderer renderer = Renderer::from_text(kTwoSections, {}, kGame);
    CHECK(renderer.frames() == std::numeric_limits<std::int64_t>::max());
    const Played round = play(renderer, 13);
    CHECK(round.beats.at(16).section == "battle");
    CHECK(round.beats.at(24).section == "explore");
    CHECK(round.beats.at(24).frame == std::int64_t{12} * kRate);
    CHECK(round.notes.front().hz > 30);

    renderer.jump("battle");
    const Played jumped = play(renderer, 3);
    const auto downbeat = std::ranges::find(jumped.beats, 1, &RendererEvent::beat);
    REQUIRE(downbeat != jumped.beats.end());
    CHECK(downbeat->section == "battle");
    CHECK(downbeat->frame == std::int64_t{14} * kRate);
    CHECK_THROWS_WITH(renderer.jump("batle"), contains("did you mean battle?"));
}

TEST_CASE("a program changes the tempo, the tension and a group while the piece plays") {
    Renderer renderer =
        Renderer::from_preset("song", {"rate=16000", "form.tension=0.1", "rhythm.bpm=100"}, kGame);
    const Played calm = play(renderer, 20);
    renderer.set("form.tension=1");
    renderer.set("rhythm.bpm=120");
    play(renderer, 10);
    const Played tense = play(renderer, 10);
    CHECK(tense.beats.back().seconds == Approx(0.5));
    CHECK(rms(tense.left) > 1.5 * rms(calm.left));
    CHECK(tense.notes.size() > calm.notes.size());

    Renderer drone = Renderer::from_text("rate = 16000\nspawn = [{ tag = 'hum', freq = 200 }]", {}, kGame);
    const double before = rms(play(drone, 1).left);
    drone.set("spawn.hum.level=-20", 0.5);
    play(drone, 1);
    CHECK(rms(play(drone, 1).left) == Approx(before / 10).epsilon(0.05));
    CHECK_THROWS_WITH(drone.set("spawn.hm.level=0"), contains("no [[spawn]] has this tag"));
    CHECK_THROWS_WITH(drone.set("gain=900"), contains("-120 to 40"));
    CHECK_THROWS_WITH(drone.set("form.tension=1"), contains("no effect"));
    CHECK_THROWS_WITH(drone.set("seed=2"), contains("seed"));
}

TEST_CASE("a piece that is steered from another thread renders without allocating") {
    Renderer renderer = Renderer::from_preset("song", {"rate=16000"}, kGame);
    std::array<float, 256> left{};
    std::array<float, 256> right{};
    for (int round = 0; round < 40; ++round) {
        std::thread([&renderer, round] {
            renderer.set("form.tension=" + std::to_string(round % 10) + "/10", 1);
            renderer.set("spawn.chord.density=" + std::to_string(round % 2), 1);
            if (round % 8 == 0) renderer.jump("chorus");
        }).join();
        const AllocationCounter allocations;
        for (int block = 0; block < 50; ++block) renderer.render(left, right);
        const std::size_t count = allocations.count();
        CHECK(count == 0);
    }
    std::atomic<bool> is_done = false;
    std::thread steering([&] {
        for (int change = 0; change < 500; ++change) renderer.set("form.tension=0.5");
        is_done = true;
    });
    while (!is_done) renderer.render(left, right);
    steering.join();
    CHECK(std::ranges::all_of(left, [](float sample) { return std::isfinite(sample); }));
}

TEST_CASE("a free voice hears the input that a program feeds it") {
    constexpr std::string_view kListener = R"(rate = 16000
        spawn = [{ at = 1, freq = 445, range = [425, 470], move_on_onset = true, brain = { rate = 4 }, amp = 0.02 }])";
    const Signal tone = harmonic_tone(Hz{305}, 1, 0.2, Seconds{6}, Hz{kRate});
    Renderer hearing =
        Renderer::from_text(kListener, {}, {.endless = true, .has_input = true, .has_events = true});
    CHECK(play(hearing, 6, tone).notes.back().hz == Approx(305 * 1.5).margin(1.5));
    Renderer deaf = Renderer::from_text(kListener, {}, kGame);
    CHECK(play(deaf, 6, tone).notes.back().hz == Approx(445).margin(1.5));
}
