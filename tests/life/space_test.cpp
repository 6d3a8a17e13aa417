// What placed voices hear, and where they go.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "life/growth.hpp"
#include "support/catch.hpp"

namespace conchordal::test {
namespace {

/// A tritone apart, so that no pitch is just to both.
constexpr double kLeftDroneHz = 110;
constexpr double kRightDroneHz = 155.563;

bool is_just_to(double drone_hz, Hz pitch) {
    const std::initializer_list<double> ratios{1, 6 / 5.0, 5 / 4.0, 4 / 3.0, 3 / 2.0, 8 / 5.0, 5 / 3.0};
    return std::any_of(ratios.begin(), ratios.end(), [&](double ratio) {
        return std::abs(std::remainder(cents(drone_hz * ratio, pitch.value), 1200)) <= 15;
    });
}

/// Tags 0 and 1, so many metres apart.
std::string two_drones(double metres, const std::string& keys = "") {
    std::string toml;
    for (const double side : {1.0, -1.0}) {
        toml += fmt::format(
            "[[spawn]]\ntag = 'drone{}'\nfreq = {}\nposition = [0, {}, 0]\namp = 0.2\ncommitment = "
            "1\nbody.partials = 6\n{}\n",
            side, side > 0 ? kLeftDroneHz : kRightDroneHz, side * metres / 2, keys);
    }
    return toml;
}

/// The share of their time that two flocks spend on just intervals to the drones beside them.
double just_share(double metres) {
    std::vector<double> is_just;
    for (int seed = 1; seed <= 3; ++seed) {
        std::string toml = fmt::format("duration = 12\nseed = {}\n{}", seed, two_drones(metres));
        for (const double side : {1.0, -1.0}) {
            toml += fmt::format(
                "[[spawn]]\ntag = 'flock{}'\nat = 0.5\ncount = 6\namp = 0.03\nrange = [200, 900]\n"
                "method = 'uniform'\nposition = [1, {}, 0]\nspread = 1\n",
                side, side * metres / 2);
        }
        const Growth growth = grow(toml);
        for (const std::uint32_t tag : {2U, 3U}) {
            for (const LifeEvent& event : growth.of(LifeEvent::Kind::state, tag))
                is_just.push_back(is_just_to(tag == 2 ? kLeftDroneHz : kRightDroneHz, event.voice.pitch) ? 1
                                                                                                         : 0);
        }
    }
    return mean(is_just);
}

TEST_CASE("two flocks far apart each take the harmony of their own drone, and side by side they do not") {
    CHECK(just_share(60) >= 0.8);
    CHECK(just_share(0.5) < 0.6);
}

/// Eight voices with fixed pitches start between the drones. Returns how many end beside the one they suit.
int count_sorted(const std::string& drone_keys) {
    std::string toml = "duration = 14\n" + two_drones(30, drone_keys);
    for (const double ratio : {2.0, 3.0, 4.0, 6.0}) {
        for (const double drone_hz : {kLeftDroneHz, kRightDroneHz}) {
            toml += fmt::format(
                "[[spawn]]\ntag = 'flock'\nfreq = {}\ncommitment = 1\namp = 0.03\nposition = [{}, 0, "
                "0]\nroam = 2\n",
                ratio * drone_hz, ratio / 4);
        }
    }
    std::map<std::uint32_t, LifeEvent> last;
    double fastest = 0;
    for (const LifeEvent& event : grow(toml).of(LifeEvent::Kind::state, 2)) {
        const LifeEvent& before = last.try_emplace(event.voice.id, event).first->second;
        // A step is taken once a hop, which may lie a little before the report.
        fastest = std::max(fastest, metres_between(event.voice.position.value_or(Position{}),
                                                   before.voice.position.value_or(Position{})) /
                                        ((event.time - before.time).value + 0.022));
        last[event.voice.id] = event;
    }
    CHECK(last.size() == 8);
    CHECK(fastest <= 2);
    int sorted = 0;
    for (const auto& [id, event] : last) {
        const Position drone{0, is_just_to(kLeftDroneHz, event.voice.pitch) ? 15.0 : -15.0, 0};
        sorted += metres_between(event.voice.position.value_or(Position{}), drone) < 3 ? 1 : 0;
    }
    return sorted;
}

TEST_CASE("roaming voices sort themselves by drone, unless they cannot hear the drones") {
    CHECK(count_sorted("") == 8);
    CHECK(count_sorted("hearing_gain = -120") <= 4);
}

TEST_CASE("voices crowd each other off a pitch only where they are together") {
    const auto pitches_apart = [](double metres) {
        const Growth growth = grow(fmt::format(R"(duration = 4
            spawn = [{{ tag = "a", freq = 330, position = [0, 0, 0], commitment = 1 }},
                     {{ tag = "b", freq = 330, position = [{0}, 0, 0] }},
                     {{ tag = "c", freq = 110, position = [{0}, 0, 0], commitment = 1, body.partials = 6 }}])",
                                               metres));
        return std::abs(cents(330, growth.of(LifeEvent::Kind::state, 1).back().voice.pitch.value));
    };
    CHECK(pitches_apart(0) > 50);
    CHECK(pitches_apart(50) < 5);
}

TEST_CASE("a voice born late and far away finds the harmony of that place") {
    const Growth growth = grow("duration = 4\n" + two_drones(200, "at = 2") + R"(
        [[spawn]]
        tag = "early"
        freq = 131
        position = [0, 0, 0]
        [[spawn]]
        tag = "late"
        at = 3
        count = 3
        amp = 0.02
        position = [0, -100, 0])");
    const std::vector<LifeEvent> births = growth.of(LifeEvent::Kind::birth, 3);
    REQUIRE(births.size() == 3);
    for (const LifeEvent& birth : births) CHECK(is_just_to(kRightDroneHz, birth.voice.pitch));
}

TEST_CASE("placed voices give the same samples in blocks of any size") {
    const std::string toml = "duration = 1.5\nspace.output = 'binaural'\neffect = [{ time = 1 }]\n" +
                             two_drones(9) +
                             "[[spawn]]\ncount = 70\namp = 0.01\nposition = [2, 0, 1]\nspread = 12\nroam = "
                             "3\neffect = [{ drive = 9 }]";
    CHECK(grow(toml, 1024).audio.channels == grow(toml, 37).audio.channels);
}

}  // namespace
}  // namespace conchordal::test
