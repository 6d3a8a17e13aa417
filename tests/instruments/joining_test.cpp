#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "instruments/playing.hpp"
#include "support/catch.hpp"

namespace conchordal::test {
namespace {

constexpr Hz kFirstNote{1000};
constexpr Hz kNextNote{1500};

Player sine_player(const std::string& keys) {
    return Player("[spawn.body]\ntype = 'sustained'\npartials = 1\n" + keys);
}

/// Plays two written notes with no gap, and returns the second.
Signal second_note(Player player, bool is_slurred, Hz pitch = kNextNote) {
    player.body().expect_note(Seconds{1}, false);
    player.play(kFirstNote, Seconds{1});
    player.body().expect_note(Seconds{1}, is_slurred);
    return player.play(pitch, Seconds{1});
}

Samples moment_of(Samples sound, double seconds) {
    return between(sound, Seconds{seconds - 0.01}, Seconds{seconds + 0.01});
}

double decibels_at(Samples sound, double seconds, Hz pitch) {
    return to_decibels(amplitude_at(moment_of(sound, seconds), pitch)).value;
}

TEST_CASE("a joined note rises in its time, while the last falls 60 dB in its own, at its own pitch") {
    const Signal sound = second_note(sine_player("join = 0.2\nlinger = 0.6"), true);
    CHECK(decibels_at(sound, 0.1, kFirstNote) == Approx(-10).margin(0.5));
    CHECK(decibels_at(sound, 0.3, kFirstNote) == Approx(-30).margin(1));
    const double full = decibels_at(sound, 0.9, kNextNote);
    CHECK(decibels_at(sound, 0.03, kNextNote) < full - 9);
    CHECK(decibels_at(sound, 0.22, kNextNote) == Approx(full).margin(0.1));
}

TEST_CASE("in a section with a lag some players stay on the last note") {
    const auto left = [](double lag) {
        const std::string keys = fmt::format("join = 0.02\nlinger = 0.05\ncopies = 8\nlag = {}", lag);
        return decibels_at(second_note(sine_player(keys), true), 0.1, kFirstNote);
    };
    CHECK(left(0.4) > left(0) + 30);
}

TEST_CASE("a note that has died away does not come back under the next one's attack") {
    Player player = sine_player("join = 0.05\nlinger = 2");
    player.play(kFirstNote, Seconds{0.2});
    player.body().follow_envelope(0.01F);
    player.play(kFirstNote, Seconds{0.01}, 0);
    player.body().expect_note(Seconds{1}, false);
    player.body().follow_envelope(1);
    CHECK(decibels_at(player.play(kNextNote, Seconds{0.2}), 0.1, kFirstNote) == Approx(-43).margin(1.5));
}

TEST_CASE("a slur carries the vibrato on and has less of a puff, and a repeated note is tongued") {
    const auto swing = [](bool is_slurred) {
        const Signal sound =
            second_note(sine_player("join = 0.02\nvibrato = 40\nvibrato_delay = 0.5"), is_slurred);
        double widest = 0;
        for (int part = 15; part < 25; ++part) {
            const Hz pitch = frequency_of(moment_of(sound, 0.02 * part));
            widest = std::max(widest, std::abs(interval(kNextNote, pitch).value));
        }
        return widest;
    };
    CHECK(swing(true) > 30);
    CHECK(swing(false) < 3);

    const auto puff = [](bool is_slurred) {
        const std::string keys =
            "join = 0.02\nbreath = [{ low = 5000, high = 9000, level = -20, decay = 0.3 }]";
        const Signal sound = second_note(sine_player(keys), is_slurred);
        return share_between(between(sound, Seconds{0.03}, Seconds{0.15}), Hz{4000}, kTestRate).value;
    };
    CHECK(puff(true) < puff(false) - 8);

    const Signal repeated = second_note(sine_player("join = 0.05"), false, kFirstNote);
    CHECK(decibels_at(repeated, 0.02, kFirstNote) < decibels_at(repeated, 0.5, kFirstNote) - 5);
}

TEST_CASE("a long note swells, brightens and tapers, and a short one stays level") {
    const auto note = [](double length) {
        Player player("[spawn.body]\ntype = 'sustained'\nswell = 6");
        player.play(Hz{200}, Seconds{0.001}, 0);
        player.body().expect_note(Seconds{length}, false);
        return player.play(Hz{200}, Seconds{length});
    };
    const Signal held = note(3);
    const Samples height = moment_of(held, 1.25);
    const Samples end = moment_of(held, 2.98);
    CHECK(decibels_at(held, 1.25, Hz{200}) - decibels_at(held, 2.98, Hz{200}) == Approx(6).margin(0.7));
    CHECK(centroid(height) > centroid(end) * 1.1);
    const Signal brief = note(0.45);
    CHECK(decibels_at(brief, 0.2, Hz{200}) == Approx(decibels_at(brief, 0.43, Hz{200})).margin(0.05));
}

TEST_CASE("a role's notes are joined, unless its glide is long enough to be meant") {
    const auto tune = [](const std::string& keys) {
        return render_group(
                   "role = 'melody'\nbody = { type = 'sustained', partials = 1, join = 0.03 }\n" + keys,
                   Seconds{12})
            .sound;
    };
    const Signal joined = tune("glide = 0.005");
    CHECK(rms(joined) > 0.001);
    CHECK(largest_difference(joined, tune("glide = 0.03")) == 0);
    CHECK(largest_difference(joined, tune("glide = 0.2")) > 0.01);
}

}  // namespace
}  // namespace conchordal::test
