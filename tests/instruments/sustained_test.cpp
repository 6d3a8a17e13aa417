#include <algorithm>

#include "instruments/playing.hpp"
#include "support/catch.hpp"

namespace conchordal::test {
namespace {

Signal sustain(const std::string& keys, Hz pitch, double seconds) {
    return Player("[spawn.body]\ntype = 'sustained'\n" + keys).play(pitch, Seconds{seconds});
}

/// The largest less the smallest of a measure, taken on each 20 ms between two times.
template <class Measure>
double spread_of(Samples sound, double from, double to, const Measure& measure) {
    std::vector<double> values;
    for (int part = 0; from + 0.02 * (part + 1) <= to; ++part)
        values.push_back(
            measure(between(sound, Seconds{from + 0.02 * part}, Seconds{from + 0.02 * (part + 1)})));
    return std::ranges::max(values) - std::ranges::min(values);
}

double cents_from_2_khz(Samples part) {
    return interval(Hz{2000}, frequency_of(part)).value;
}

double level_in_db(Samples part) {
    return level(part).value;
}

TEST_CASE("a formant stays put while the note moves") {
    Player player("[spawn.body]\nformants = [[1000, -30], [1200, 0], [1400, -30]]\ntone = [{ slope = 0 }]");
    float accent = 0.8F;
    for (const double hz : {200, 240, 300}) {
        player.play(Hz{hz}, Seconds{0.2}, std::exchange(accent, 0));
        CHECK(frequency_of(player.play(Hz{hz}, Seconds{0.2}, 0)).value == Approx(1200).margin(1));
    }
}

TEST_CASE("vibrato sets in after its delay, at its depth and rate") {
    const Signal sound =
        sustain("partials = 1\nvibrato = 30\nvibrato_rate = 4\nvibrato_delay = 0.4", Hz{2000}, 3.2);
    CHECK(spread_of(sound, 0.04, 0.38, cents_from_2_khz) < 0.5);
    CHECK(spread_of(sound, 1.2, 3.2, cents_from_2_khz) == Approx(60).margin(3));
    int rises = 0;
    bool was_sharp = true;
    for (int part = 60; part < 160; ++part) {
        const bool is_sharp =
            cents_from_2_khz(between(sound, Seconds{0.02 * part}, Seconds{0.02 * (part + 1)})) > 0;
        rises += is_sharp && !was_sharp ? 1 : 0;
        was_sharp = is_sharp;
    }
    CHECK(rises == Approx(8).margin(1));
}

TEST_CASE("sway moves the pitch, and a scoop starts it flat") {
    CHECK(spread_of(sustain("partials = 1\nsway = 10", Hz{2000}, 4), 0.1, 4, cents_from_2_khz) ==
          Approx(35).margin(16));
    const Signal scooped = sustain("partials = 1\nscoop = 60\nspeech = 0.1", Hz{2000}, 1);
    CHECK(cents_from_2_khz(between(scooped, Seconds{0.02}, Seconds{0.04})) < -10);
    CHECK(cents_from_2_khz(between(scooped, Seconds{0.8}, Seconds{1})) == Approx(0).margin(0.1));
}

TEST_CASE("shimmer, pulse, a section and ripple under vibrato each stir the level of a steady tone") {
    const auto stir = [](const std::string& keys) {
        return spread_of(sustain("partials = 1\n" + keys, Hz{2000}, 3), 1, 3, level_in_db);
    };
    for (const char* keys : {"", "vibrato = 80", "copies = 3\nchorus = 0", "copies = 3\ndetune = 0"})
        CHECK(stir(keys) < 0.1);
    for (const char* keys : {"shimmer = 3", "pulse = 0.4", "copies = 3", "vibrato = 80\nripple = 6"})
        CHECK(stir(keys) > 1);
}

TEST_CASE("the upper partials arrive later with a slower speech") {
    CHECK(centroid(sustain("speech = 0.5", Hz{200}, 0.2)) <
          centroid(sustain("speech = 0.01", Hz{200}, 0.2)) * 0.8);
}

TEST_CASE("breath is steady, and a puff comes with each note") {
    const std::string band = "partials = 1\nbreath = [{ low = 3000, high = 6000, level = -20";
    const auto noise_at = [](Samples sound, double from) {
        return share_between(between(sound, Seconds{from}, Seconds{from + 0.1}), Hz{1000}, kTestRate).value;
    };
    CHECK(noise_at(sustain(band + " }]", Hz{200}, 1), 0.9) == Approx(-20).margin(1.5));
    Player player("[spawn.body]\n" + band + ", decay = 0.3 }]");
    for (int note = 0; note < 2; ++note) {
        const Signal sound = player.play(Hz{200}, Seconds{0.6});
        CHECK(noise_at(sound, 0) > -36);
        CHECK(noise_at(sound, 0.5) < -90);
    }
}

}  // namespace
}  // namespace conchordal::test
