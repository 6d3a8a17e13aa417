#include <fmt/format.h>

#include <cstdlib>
#include <cstring>
#include <future>
#include <thread>

#include "audio/device/speaker.hpp"
#include "cli/live/pieces.hpp"
#include "core/handover.hpp"
#include "core/triple_buffer.hpp"
#include "piece/formats/scenario_file.hpp"
#include "piece/piece.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/sound_card.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// Every kind of body, brain, life, change and effect.
constexpr std::string_view kEverything = R"(
[[spawn]]
tag = "bells"
at = 0.3
count = 4
every = 0.1
respawn = "random"
body = { type = "modal", bank = { base = "A3", primes = 2 }, partials = 16 }
brain = { type = "sequenced", rate = 5 }
life = { type = "decay", half_life = 0.05 }
[[spawn]]
tag = "spirals"
at = 0.5
count = 3
method = "gap"
respawn = "inherit"
body = { type = "spiral", partials = 12 }
life = { type = "sustain", metabolism_rate = 3 }
[[set]]
at = 1
over = 0.5
landscape = { mirror_weight = 1, sigma_cents = 40, habituation_weight = 1 }
rhythm = { vitality = 1 }
[[set]]
at = 1.2
over = 0.3
tag = "spirals"
range = [300, 600]
body = { brightness = 1 }
[[release]]
at = 2.5
tag = "swarm"
[[effect]]
type = "resonator"
bank = { model = "golden" }
[[effect]]
type = "delay"
[[effect]]
type = "reverb"
)";

struct Census final : Observer {
    void on_event(const LifeEvent& event) noexcept override {
        births += event.kind == LifeEvent::Kind::birth ? 1 : 0;
        deaths += event.kind == LifeEvent::Kind::death ? 1 : 0;
    }

    int births = 0;
    int deaths = 0;
};

/// Has PortAudio in this process use an ALSA configuration of the sandbox's.
void use_card(const Sandbox& box, const std::string& pcm) {
    box.write("alsa.conf", "pcm.tape { type file slave.pcm { type null } format raw file \"" +
                               box.path("played.raw").string() + "\" }\npcm.!default " + pcm);
    setenv("HOME", box.path().c_str(), 1);
    setenv("ALSA_CONFIG_PATH", box.path("alsa.conf").c_str(), 1);
    setenv("JACK_NO_START_SERVER", "1", 1);
}

template <class Sample>
Signal sound_on_tape(const Sandbox& box, std::size_t channels, double full_scale) {
    const std::string bytes = box.read("played.raw");
    Signal sound;
    for (std::size_t at = 0; at + sizeof(Sample) <= bytes.size(); at += channels * sizeof(Sample)) {
        Sample sample;
        std::memcpy(&sample, &bytes[at], sizeof sample);
        if (sample != 0) sound.push_back(static_cast<float>(sample / full_scale));
    }
    return sound;
}

/// Through the default device, which is said to have `channels`.
void play(Audio audio, int channels = 2) {
    SoundSystem system;
    SoundDevice device = system.find("", Direction::output);
    device.outputs = channels;
    Speaker speaker(system, device, audio.rate, Seconds{0.1});
    speaker.play({audio.channels.front(), audio.channels.back()});
    speaker.finish();
}

}  // namespace

TEST_CASE("a piece allocates nothing, through births, deaths, changes and keys") {
    const int threads = GENERATE(1, 2);
    const int crowd = GENERATE(0, 150);
    const Sandbox box;
    box.write("all.toml", "gain = 20\n" + std::string(kColony) + std::string(kEverything) +
                              fmt::format("\n[[spawn]]\ntag = 'crowd'\ncount = {}\namp = 0.001\nrespawn = "
                                          "'inherit'\nlife = {{ lifespan = 1 }}\n",
                                          crowd));
    const RenderSettings settings = load_render_settings(box.path("all.toml"));
    Piece piece(settings.scenario, kTestRate, threads);
    Census census;
    piece.ecosystem().watch(census);
    const Signal input = noise(0.1, Seconds{0.01});
    Signal left(128);
    Signal right(128);

    CHECK(allocations_in([&] {
              piece.ends_at(1200 * 128);
              for (int block = 0; block < 1200; ++block) {
                  std::copy_n(input.begin(), 128, left.begin());
                  std::copy_n(input.begin(), 128, right.begin());
                  if (block % 100 == 0) piece.ecosystem().timeline().set_mirror_weight(block / 1200.0);
                  if (block % 100 == 0) piece.ecosystem().timeline().set_vitality(block / 1200.0);
                  piece.process({left, right});
              }
          }) == 0);
    CHECK(census.births > 30);
    CHECK(census.deaths > 20);
    CHECK(piece.limiter().deepest_reduction() > Decibels{0});
    CHECK(allocations_in([&] { left.resize(1000); }) > 0);  // The counter does count.
}

TEST_CASE("the callback allocates nothing, and an underrun inserts silence and drops no sample") {
    DeviceQueue queue(8);
    const Signal sound{1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    Signal output(20, -1);
    const std::span<float> card(output);
    CHECK(allocations_in([&] {
              queue.samples.push(Samples(sound).first(6));
              queue.play(card.subspan(0, 4), false);
              queue.play(card.subspan(4, 4), false);
              queue.play(card.subspan(8, 4), false);
              queue.samples.push(Samples(sound).last(4));
              queue.play(card.subspan(12, 4), false);
              queue.ending = true;
              queue.play(card.subspan(16, 4), false);
          }) == 0);
    CHECK(output == Signal{1, 2, 3, 4, 5, 6, 0, 0, 0, 0, 0, 0, 7, 8, 9, 10, 0, 0, 0, 0});
    CHECK(queue.gaps == 1);

    CHECK(allocations_in([&] { queue.capture(sound, false); }) == 0);
    CHECK(queue.samples.pop(card) == 8);
    CHECK(output[7] == 8);
    CHECK(queue.gaps == 2);
}

TEST_CASE("what crosses between threads arrives whole and in order") {
    constexpr int kCount = 20'000;
    Ring<int> ring(100);
    TripleBuffer<std::array<int, 16>> latest;
    Handover<int> handover;
    std::future<void> writer = std::async(std::launch::async, [&] {
        for (int number = 1; number <= kCount; ++number) {
            latest.draft().fill(number);
            latest.publish();
            handover.put(std::make_unique<int>(number));
            while (!ring.push(number)) std::this_thread::yield();
        }
    });
    bool in_order = true;
    int handed = 0;
    std::array<int, 7> run{};
    for (int expected = 1; expected <= kCount; std::this_thread::yield()) {
        for (const int number : std::span(run).first(ring.pop(run))) in_order &= number == expected++;
        const std::array<int, 16>& state = latest.read();
        in_order &= state.front() == state.back() && state.front() >= expected - 1;
        if (const std::unique_ptr<int> number = handover.take())
            in_order &= std::exchange(handed, *number) < *number;
    }
    writer.get();
    CHECK(in_order);
    CHECK(handed == kCount);
}

TEST_CASE("a device that refuses the rate gets resampled sound") {
    const Sandbox box;
    // ALSA's rate plug-in takes nothing under 4000 Hz, and only integers.
    use_card(box, "{ type rate slave { pcm tape rate 44100 format S32_LE } }");
    const Signal tone = sine(Hz{220}, 0.5, Seconds{0.5}, Hz{2000});
    play({{tone, tone}, Hz{2000}});
    const Signal sound = sound_on_tape<std::int32_t>(box, 2, 0x1p31);
    const double energy = rms(sound) * rms(sound) * static_cast<double>(sound.size());
    CHECK(energy == Approx(0.125 * 22050).epsilon(0.01));
    CHECK(frequency_of(sound, Hz{44100}).value == Approx(220).epsilon(0.01));
}

TEST_CASE("a device with one channel gets the mean of both") {
    const Sandbox box;
    use_card(box, "tape");
    play({{Signal(1000, 0.5F), Signal(1000, 0.25F)}}, 1);
    CHECK(sound_on_tape<float>(box, 1, 1) == Signal(1000, 0.375F));
}

TEST_CASE("an overload does not wrap on a device of integers") {
    const Sandbox box;
    use_card(box, "{ type linear slave { pcm tape format S16_LE } }");
    play({{Signal(1000, 1.5F), Signal(1000, 1.5F)}});
    const Signal sound = sound_on_tape<std::int16_t>(box, 2, 0x1p15);
    REQUIRE(sound.size() == 1000);
    CHECK(*std::min_element(sound.begin(), sound.end()) > 0.999F);
}

TEST_CASE("a call to the sound system that never returns is given up") {
    const Sandbox box;
    use_card(box, "tape");
    SoundSystem system;
    CHECK(system.attempt([] { return 7; }, Seconds{60}) == 7);
    std::promise<int> answer;
    const std::shared_future<int> late = answer.get_future().share();
    CHECK_FALSE(system.attempt([late] { return late.get(); }, Seconds{0.05}));
    CHECK(system.abandoned());
    answer.set_value(0);
}
