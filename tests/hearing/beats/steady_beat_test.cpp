#include "hearing/beats/steady_beat.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/random.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"

namespace conchordal::test {
namespace {

/// A tracker that reports what it is told to.
struct Script final : BeatSource {
    std::vector<Beat> beats;
    Seconds end;

    /// Goes on from the last beat, in bars of four.
    Script& add(int count, double period, int first_number = 1, double confidence = 0.8) {
        for (int i = 0; i < count; ++i) {
            beats.push_back({end, Seconds{period}, (first_number - 1 + i) % 4 + 1, 4, confidence});
            end += Seconds{period};
        }
        return *this;
    }
    [[nodiscard]] std::optional<Beat> next_after(Seconds time) const noexcept override {
        const auto next =
            std::find_if(beats.begin(), beats.end(), [time](const Beat& beat) { return beat.time > time; });
        return next == beats.end() ? std::nullopt : std::optional(*next);
    }
};

/// As a band asks, with beats becoming final `lag` after it has played them.
std::vector<Beat> play_to(const Script& script, Seconds lag = Seconds{0.5}) {
    SteadyBeat steady;
    std::vector<Beat> played;
    for (Seconds now{-0.1};;) {
        steady.settle(script, now - lag);
        const std::optional<Beat> beat = steady.next_after(script, now);
        if (!beat) return played;
        played.push_back(*beat);
        now = beat->time + beat->period / 2;
    }
}

/// The beats that do not follow on in time or in number.
int count_lurches(const std::vector<Beat>& beats) {
    int lurches = 0;
    for (std::size_t i = 1; i < beats.size(); ++i) {
        const Beat& last = beats[i - 1];
        const bool is_even = std::abs((beats[i].time - last.time) / beats.front().period - 1) < 0.1;
        lurches += is_even && beats[i].number == last.number % last.meter + 1 ? 0 : 1;
    }
    return lurches;
}

}  // namespace

TEST_CASE("a band keeps its metrical level when the tracker doubles, halves or trebles its tempo") {
    const double ratio = GENERATE(2.0, 1.94, 0.5, 3.0, 1.0 / 3);
    CAPTURE(ratio);
    Script script;
    script.add(24, 0.7).add(static_cast<int>(24 * ratio + 2) / 4 * 4, 0.7 / ratio).add(16, 0.7);
    CHECK(count_lurches(script.beats) > 4);
    const std::vector<Beat> played = play_to(script, Seconds{GENERATE(-2.0, 2.5)});
    CHECK(played.size() == 64);
    CHECK(count_lurches(played) == 0);
    CHECK(played.back().time.value == Approx(script.beats.back().time.value));
}

TEST_CASE("a band follows a sure change of tempo at once, and a new song at any level") {
    Script script;
    script.add(24, 0.6).add(24, 0.45).add(28, 0.45, 1, 0).add(16, 0.9);
    const std::vector<Beat> played = play_to(script);
    REQUIRE(played.size() == script.beats.size());
    for (std::size_t i = 0; i < played.size(); ++i) {
        CHECK(played[i].time.value == Approx(script.beats[i].time.value));
        CHECK(played[i].number == script.beats[i].number);
    }
}

TEST_CASE("a band plays on through a few doubtful beats off the pulse, but gives way to many") {
    Script brief;
    brief.add(16, 0.6).add(1, 0.9).add(2, 0.75, 1, 0.3).add(16, 0.6);
    CHECK(count_lurches(brief.beats) > 0);
    brief.beats[16].period = Seconds{0.6};
    CHECK(count_lurches(play_to(brief)) == 0);

    Script lasting;
    lasting.add(16, 0.6).add(40, 0.83, 1, 0.3);
    const Beat last = play_to(lasting).back();
    CHECK(last.time.value == Approx(lasting.beats.back().time.value));
    CHECK(last.number == lasting.beats.back().number);
}

TEST_CASE("a band changes its count only when the tracker has long disagreed") {
    Script brief;
    brief.add(32, 0.5).add(8, 0.5, 3).add(8, 0.5).add(4, 0.5, 2).add(8, 0.5);
    CHECK(count_lurches(brief.beats) == 4);
    CHECK(count_lurches(play_to(brief)) == 0);

    Script lasting;
    lasting.add(32, 0.5).add(16, 0.5, 3);
    const std::vector<Beat> played = play_to(lasting);
    CHECK(count_lurches(played) == 1);
    CHECK(played.back().number == lasting.beats.back().number);
}

TEST_CASE(
    "any tracker gives a band beats that are later than asked and within their bars, without allocation") {
    Random random(GENERATE(range<std::uint64_t>(1, 9)));
    Script script;
    while (script.end < Seconds{200}) {
        script.add(1 + static_cast<int>(random.below(20)), random.uniform(0.26, 1.5),
                   1 + static_cast<int>(random.below(4)), random.uniform(-0.2, 1) * random.uniform());
    }
    SteadyBeat steady;
    int faults = 0;
    const std::size_t allocations = allocations_in([&] {
        for (Seconds now; now < Seconds{180}; now += Seconds{0.3}) {
            steady.settle(script, now);
            const Seconds time = now + Seconds{random.uniform(-20, 10)};
            const Beat beat = steady.next_after(script, time).value_or(Beat{});
            const bool is_sound = beat.time > time && beat.period > Seconds{0.1} &&
                                  beat.period < Seconds{4} && beat.number >= 1 && beat.number <= beat.meter;
            faults += is_sound ? 0 : 1;
        }
    });
    CHECK(faults == 0);
    CHECK(allocations == 0);
}

}  // namespace conchordal::test
