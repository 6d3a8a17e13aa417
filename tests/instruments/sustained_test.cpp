#include <algorithm>
#include <cmath>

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

TEST_CASE("jitter trembles in pitch") {
    CHECK(spread_of(sustain("partials = 1\njitter = 10", Hz{2000}, 2), 0.1, 2, cents_from_2_khz) ==
          Approx(35).margin(15));
}

TEST_CASE("diffusion makes the partials uneven, and keeps their total power") {
    const auto steady = [](const std::string& keys) {
        const Signal sound = sustain("partials = 32\ntone = [{ slope = 0 }]\n" + keys, Hz{200}, 1);
        return Signal(sound.begin() + 24000, sound.end());
    };
    const Signal diffuse = steady("diffusion = 1");
    std::vector<double> levels;
    for (int k = 1; k <= 32; ++k) levels.push_back(to_decibels(amplitude_at(diffuse, Hz{200.0 * k})).value);
    CHECK(std::ranges::max(levels) - std::ranges::min(levels) > 12);
    CHECK(level_in_db(diffuse) == Approx(level_in_db(steady(""))).margin(0.1));
}

TEST_CASE("blur turns its share of an upper partial into noise, within about its width") {
    const auto fourth = [](const std::string& keys) {
        return sustain("partials = 4\ntone = [{ levels = [-100, -100, -100, 0] }]\n" + keys, Hz{500}, 8);
    };
    const Signal half = fourth("blur = 0.5\nblur_width = 10");
    CHECK(amplitude_at(half, Hz{2000}) / amplitude_at(fourth(""), Hz{2000}) ==
          Approx(std::sqrt(0.5)).margin(0.1));
    // Two equal poles leave 1/2 + 1/pi of the power within their corner frequency, and 10 cents are 11.6 Hz
    // here.
    CHECK(share_between(fourth("blur = 1\nblur_width = 10"), Hz{1988.4}, Hz{2011.6}).value ==
          Approx(-0.87).margin(0.5));
}

TEST_CASE("partials that are in phase make a sawtooth") {
    const Signal sound = sustain("partials = 64\nin_phase = true", Hz{100}, 1);
    const Samples steady = between(sound, Seconds{0.5}, Seconds{1});
    // A sawtooth's peak is the root of 3 times its RMS, and 18 % more by Gibbs's overshoot.
    CHECK(peak(steady) / rms(steady) == Approx(1.18 * std::sqrt(3)).margin(0.06));
}

}  // namespace
}  // namespace conchordal::test
