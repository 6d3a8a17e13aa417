#include "conchordal/renderer.hpp"

#include <algorithm>
#include <thread>

#include "conchordal/version.hpp"
#include "support/allocations.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

constexpr std::string_view kPiece = R"(
duration = 0.7
[[spawn]]
tag = "voices"
count = 4
amp = 0.3
spread = 1
body = { type = "harmonic", partials = 4 }
)";

/// The buffers start dirty, as a caller's may.
Audio drain(Renderer renderer, std::size_t block_frames) {
    Audio audio{{{}, {}}, Hz{static_cast<double>(renderer.rate())}};
    Signal left(block_frames, 0.5F);
    Signal right(block_frames, -0.25F);
    while (const std::size_t count = renderer.render(left, right)) {
        std::copy_n(left.begin(), count, std::back_inserter(audio.channels[0]));
        std::copy_n(right.begin(), count, std::back_inserter(audio.channels[1]));
    }
    return audio;
}

bool same(const Audio& a, const Audio& b) {
    return a.channels == b.channels && a.rate == b.rate;
}

}  // namespace

TEST_CASE("the library gives the samples of cc-render, in blocks of any size") {
    const Sandbox box;
    box.write("piece.toml", kPiece);
    box.must("cc-render piece.toml --seed 7 --rate 44100 --set spawn.voices.count=6 -o tool.wav");
    const Audio tool = read_audio(box.path("tool.wav"));
    REQUIRE(peak(tool.left()) > 0.05);
    for (const std::size_t block_frames : {1U, 7U, 512U, 100'000U}) {
        Renderer renderer(box.path("piece.toml"), {"seed=7", "rate=44100", "spawn.voices.count=6"});
        CHECK(renderer.frames() == 30870);
        const Audio library = drain(std::move(renderer), block_frames);
        CHECK(same(library, tool));
    }
}

TEST_CASE("the library seeds a Lua script and reads banks as cc-render does") {
    const Sandbox box;
    box.write("parts/bell.txt", "440 0.5 3\n1130 0.2 5\n");
    box.write("parts/piece.lua",
              "spawn{ freq = 200 + 200 * math.random(), body = { type = 'modal', bank = 'bell.txt' } }\n");
    box.must("cc-render parts/piece.lua --seed 7 --duration 0.5 -o tool.wav");
    const Audio tool = read_audio(box.path("tool.wav"));
    REQUIRE(peak(tool.left()) > 0.001);
    CHECK(same(drain(Renderer(box.path("parts/piece.lua"), {"seed=7", "duration=0.5"}), 256), tool));
}

TEST_CASE("renderers made and run on several threads at once agree") {
    const Sandbox box;
    box.write("piece.toml", kPiece);
    std::vector<Audio> results(4);
    std::vector<std::thread> threads;
    threads.reserve(results.size());
    for (Audio& result : results) {
        threads.emplace_back([&] { result = drain(Renderer(box.path("piece.toml")), 256); });
    }
    for (std::thread& thread : threads) thread.join();
    for (const Audio& result : results) CHECK(same(result, drain(Renderer(box.path("piece.toml")), 256)));
}

TEST_CASE("a renderer fills the shorter span, stops at the end and never allocates") {
    const Sandbox box;
    box.write("piece.toml", kPiece);
    Renderer renderer(box.path("piece.toml"));
    Signal left(48000, 2.0F);
    Signal right(48000, 2.0F);
    CHECK(renderer.render({}, {}) == 0);
    CHECK(renderer.render(left, std::span(right).first(100)) == 100);
    CHECK(left[100] == 2.0F);

    std::size_t count = 0;
    const std::size_t allocations = allocations_in([&] { count = renderer.render(left, right); });
    CHECK(allocations == 0);
    CHECK(count == 33600 - 100);
    CHECK(left[count] == 2.0F);
    CHECK(renderer.render(left, right) == 0);
}

TEST_CASE("the library's errors cross its boundary and say what to fix") {
    const Sandbox box;
    box.write("bad.toml", "[[spawn]]\namp = -3\n");
    box.write("empty.toml", "");
    box.write("piece.toml", kPiece);
    CHECK_THROWS_AS(Renderer(box.path("missing.toml")), Error);
    CHECK_THROWS_WITH(Renderer(box.path("bad.toml")), contains("bad.toml:2: spawn.amp = -3"));
    CHECK_THROWS_WITH(Renderer(box.path("empty.toml")), contains("nothing to grow"));
    CHECK_THROWS_WITH(Renderer(box.path("piece.toml"), {"sead=2"}), contains("seed"));
}

TEST_CASE("the library and the tools are of one release") {
    CHECK_THAT(Sandbox().must("cc-render --version"), contains(" " + std::string(version()) + " "));
}
