#include <algorithm>
#include <utility>
#include <vector>

#include "instruments/playing.hpp"
#include "piece/formats/recorded_instrument.hpp"
#include "settings/formats/descriptor.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

namespace conchordal::test {
namespace {

std::string struck(const std::string& strike, const std::string& body = "") {
    return "[spawn.body]\n" + body + "\n[[spawn.body.strike]]\n" + strike;
}

/// Of one partial, over a tenth of a second.
double db_at(Samples sound, double hz, double from) {
    return to_decibels(amplitude_at(between(sound, Seconds{from}, Seconds{from + 0.1}), Hz{hz})).value;
}

TEST_CASE("each partial falls 60 dB in its own time, and faster by the losses") {
    const Signal sound = Player(struck("decays = [2, 1]\nlosses = [10, 5]")).play(Hz{1000}, Seconds{0.5});
    CHECK(db_at(sound, 1000, 0.3) - db_at(sound, 1000, 0.1) == Approx(-0.2 * (30 + 10 + 5)).margin(0.1));
    CHECK(db_at(sound, 2000, 0.3) - db_at(sound, 2000, 0.1) == Approx(-0.2 * (60 + 20 + 20)).margin(0.1));
}

TEST_CASE("an aftersound outlasts the prompt sound, and beats with it") {
    const std::string string = "ratios = [1]\ndecays = [0.5]\naftersound = 0.2\naftersound_ring = 8\n";
    const Signal sound = Player(struck(string + "beat = 0")).play(Hz{1000}, Seconds{1.5});
    CHECK(db_at(sound, 1000, 1.3) - db_at(sound, 1000, 0.8) == Approx(-0.5 * 60 / 4).margin(0.1));
    const Signal beating = Player(struck(string + "beat = 20")).play(Hz{1000}, Seconds{1.5});
    const Hz late = frequency_of(between(beating, Seconds{0.8}, Seconds{1.5}));
    CHECK(std::abs(interval(Hz{1000}, late).value) == Approx(20).margin(10.5));
}

TEST_CASE("a note between two strikes is a blend of them") {
    const std::string both =
        "freq = 200\nlevels = [0, -10]\n[[spawn.body.strike]]\nfreq = 800\nlevels = [0, -30]";
    for (const auto& [hz, second] : {std::pair{100.0, -10}, {400, -20}, {1600, -30}}) {
        const Signal sound = Player(struck(both)).play(Hz{hz}, Seconds{0.2});
        CHECK(db_at(sound, 2 * hz, 0.05) - db_at(sound, hz, 0.05) == Approx(second).margin(1));
    }
}

TEST_CASE("stretch sharpens the partials, and position weakens those with a node there") {
    const Signal stiff = Player(struck("stretch = 0.01")).play(Hz{300}, Seconds{0.5});
    CHECK(frequency_of(stiff, kTestRate, Hz{800}, Hz{1100}).value ==
          Approx(900 * std::sqrt(1.09 / 1.01)).epsilon(1e-4));
    const Signal halfway = Player(struck("position = 0.5\nslope = 0")).play(Hz{300}, Seconds{0.2});
    CHECK(db_at(halfway, 600, 0.05) < db_at(halfway, 900, 0.05) - 12);
}

TEST_CASE("a note starts sharp by its bend, and settles on its pitch") {
    const Signal sound =
        Player(struck("ratios = [1]\nbend = 100\nbend_time = 0.1")).play(Hz{2000}, Seconds{1.5}, 1);
    const auto cents_at = [&sound](double from, double to) {
        return interval(Hz{2000}, frequency_of(between(sound, Seconds{from}, Seconds{to}))).value;
    };
    CHECK(cents_at(0.09, 0.11) == Approx(100 / std::exp(1)).margin(2));
    CHECK(cents_at(1, 1.5) == Approx(0).margin(0.05));
}

TEST_CASE("a struck note rings on at its own pitch under the next, as far as overlap allows") {
    for (const int overlap : {1, 2}) {
        Player player(struck("ratios = [1]\ndecays = [6]", "overlap = " + std::to_string(overlap)));
        player.play(Hz{440}, Seconds{0.3});
        player.play(Hz{660}, Seconds{0.5});
        const double fall = db_at(player.sound(), 440, 0.6) - db_at(player.sound(), 440, 0.1);
        CHECK((overlap == 2 ? std::abs(fall + 5) < 0.1 : fall < -70));
    }
}

TEST_CASE("only the newest note glides") {
    Player player(struck("ratios = [1]"));
    player.play(Hz{440}, Seconds{0.1});
    player.play(Hz{660}, Seconds{0.1});
    const Signal sound = player.play(Hz{700}, Seconds{0.3}, 0);
    CHECK(frequency_of(sound, kTestRate, Hz{300}, Hz{550}).value == Approx(440).margin(0.1));
    CHECK(frequency_of(sound, kTestRate, Hz{550}, Hz{800}).value == Approx(700).margin(0.1));
}

TEST_CASE("dampers end a released note, and a body without them rings on") {
    for (const bool has_damper : {true, false}) {
        Player player(struck("decays = [6]", has_damper ? "damper = 0.2" : ""));
        player.play(Hz{440}, Seconds{0.1});
        player.body().release();
        const Signal sound = player.play(Hz{440}, Seconds{0.5}, 0);
        CHECK((peak(between(sound, Seconds{0.4}, Seconds{0.5})) == 0) == has_damper);
        CHECK((player.body().ringing() == 0) == has_damper);
    }
}

TEST_CASE("tremolo puts sidebands of half its depth beside a partial") {
    const Signal sound = Player(struck("ratios = [1]\ndecays = [600]", "tremolo = 0.4\ntremolo_rate = 8"))
                             .play(Hz{500}, Seconds{1});
    CHECK(amplitude_at(sound, Hz{508}) / amplitude_at(sound, Hz{500}) == Approx(0.2).margin(0.005));
}

TEST_CASE("a burst of noise has its level against the partials, and noise_gain scales it") {
    for (const int gain : {0, -12}) {
        const std::string strike =
            "ratios = [1]\ndecays = [5]\nnoise = [{ low = 3000, high = 6000, level = -20, decay = 5 }]";
        const Signal sound =
            Player(struck(strike, "noise_gain = " + std::to_string(gain))).play(Hz{200}, Seconds{0.6});
        CHECK(share_between(sound, Hz{1000}, kTestRate).value == Approx(-20 + gain).margin(1));
    }
}

TEST_CASE(
    "an instrument made of a bank sounds that bank, with the signs of a close pair, at the usual loudness") {
    const std::vector<Resonance> bank{
        {Hz{220}, 0.5, 3}, {Hz{220.4}, -0.45, 9}, {Hz{441}, 0.1, 5}, {Hz{900}, -0.02, 12}};
    const Sandbox box;
    box.write("note.toml", to_toml(instrument_of_bank(bank, Hz{220})));
    const Signal sound =
        Player("instrument = '" + box.path("note.toml").string() + "'").play(Hz{220}, Seconds{0.5}, 1);
    Signal expected(sound.size());
    for (std::size_t i = 0; i < expected.size(); ++i) {
        const double time = static_cast<double>(i) / kTestRate.value;
        for (const auto& [hz, gain, decay] : bank)
            expected[i] +=
                static_cast<float>(gain * std::exp(-decay * time) * std::sin(kTau * hz.value * time));
    }
    const Signal matched = scaled(expected, rms(sound) / rms(expected));
    CHECK(largest_difference(between(sound, Seconds{0.002}, Seconds{0.5}),
                             between(matched, Seconds{0.002}, Seconds{0.5})) < 0.005);
    CHECK(loudness(sound) == Approx(0).margin(0.3));
}

TEST_CASE("a knock rings at its own frequency, level and decay under any note") {
    const std::string group =
        struck("ratios = [1]\ndecays = [600]", "knock = [{ freq = 200, level = -12, decay = 2 }]");
    for (const double hz : {700, 1500}) {
        const Signal sound = Player(group).play(Hz{hz}, Seconds{0.5});
        CHECK(db_at(sound, 200, 0.05) - db_at(sound, hz, 0.05) == Approx(-12 - 3).margin(1));
        CHECK(db_at(sound, 200, 0.35) - db_at(sound, 200, 0.05) == Approx(-9).margin(0.2));
    }
}

TEST_CASE("with coupling the partials that the ripple strengthens die sooner") {
    const Signal sound =
        Player(struck("slope = 0\ndecays = [6]", "ripple = 6\ncoupling = 0.5\npartials = 16"))
            .play(Hz{200}, Seconds{0.6});
    std::vector<std::pair<double, double>> partials;  // the level at the start, and the fall from it
    for (int k = 1; k <= 16; ++k)
        partials.emplace_back(db_at(sound, 200 * k, 0.01),
                              db_at(sound, 200 * k, 0.01) - db_at(sound, 200 * k, 0.5));
    CHECK(std::ranges::max(partials).second > 2 * std::ranges::min(partials).second);
}

TEST_CASE("damps_last drops the damper on a note that the next follows with no gap") {
    const auto left = [](const std::string& keys) {
        Player player(struck("ratios = [1]\ndecays = [600]", "damper = 0.6\n" + keys));
        player.play(Hz{500}, Seconds{0.1});
        player.body().expect_note(Seconds{1}, true);
        return db_at(player.play(Hz{800}, Seconds{0.3}), 500, 0.15);
    };
    CHECK(left("damps_last = true") - left("") == Approx(-20).margin(1.5));
}

}  // namespace
}  // namespace conchordal::test
