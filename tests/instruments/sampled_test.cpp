#include <fmt/format.h>

#include <cmath>
#include <string>

#include "instruments/playing.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/sandbox.hpp"

namespace conchordal::test {
namespace {

constexpr const char* kSmallFont = "/usr/share/sounds/sf2/TimGM6mb.sf2";

std::string general_midi(const std::string& program, const std::string& more = "") {
    return fmt::format("instrument = 'gm:{}'\nbody.font = '{}'\n{}", program, kSmallFont, more);
}

TEST_CASE("a SoundFont's program plays at the voice's pitch, between the keys too, and at any rate") {
    const Hz rate{GENERATE(8000.0, 48000.0, 192000.0)};
    Player player(general_midi("72"), rate);
    for (const double key : {55.0, 63.86, 70.31, 76.5}) {
        const Hz pitch = key_pitch(key);
        const Signal sound = player.play(pitch, Seconds{0.8});
        const Samples steady = Samples(sound).last(sound.size() * 3 / 4);
        CAPTURE(rate.value, key);
        CHECK(std::abs(interval(pitch, frequency_of(steady, rate, pitch * 0.9, pitch * 1.1)).value) < 2);
    }
}

TEST_CASE("gm:N counts from 1, names the program for MIDI, and is as loud as a stock instrument") {
    const Spawn spawn = scenario_of(general_midi("72")).spawns.front();
    CHECK(spawn.program == 72);
    // Of the programs around it only the clarinet lacks the second harmonic.
    const Signal clarinet = Player(general_midi("72")).play(Hz{196}, Seconds{0.6});
    CHECK(share_between(clarinet, Hz{370}, Hz{415}) <
          share_between(clarinet, Hz{560}, Hz{615}) - Decibels{15});
    for (const char* program : {"1", "41", "57"}) {
        const std::string notes = general_midi(program, "freq = 262\nbrain = { rate = 2, pattern = [0.8] }");
        CAPTURE(program);
        CHECK(loudness(render_group(notes, Seconds{2}).sound) == Approx(-25.7).margin(3));
    }
}

TEST_CASE("a sampled note follows a glide, and ends with its written length or its brain's hold") {
    Player player(general_midi("72"));
    player.play(Hz{300}, Seconds{0.3});
    CHECK(frequency_of(player.play(Hz{337}, Seconds{0.5}, 0), kTestRate, Hz{200}, Hz{500}).value ==
          Approx(337).margin(0.7));
    player.body().release();
    player.play(Hz{337}, Seconds{2}, 0);
    CHECK(player.body().ringing() < 1e-5F);

    const Signal sound =
        render_group(general_midi("72", "freq = 300\nbrain = { rate = 0.5, hold = 0.25 }"), Seconds{2}).sound;
    CHECK(rms(between(sound, Seconds{1.5}, Seconds{1.9})) <
          rms(between(sound, Seconds{0.1}, Seconds{0.4})) / 100);
}

TEST_CASE("a sampled voice holds its pitch alone, tunes to a drone, and is tuned to by another") {
    const auto last_pitch = [](const std::string& piece) {
        return render_group(piece, Seconds{4}).pitches.back();
    };
    for (const char* program : {"1", "41", "72"}) {
        CAPTURE(program);
        CHECK(std::abs(
                  interval(Hz{227}, last_pitch(general_midi(program, "freq = 227\npatience = 0.1"))).value) <
              1);
    }
    const std::string fixed = "freq = 220\ncommitment = 1\n";
    const std::string sour = "\n[[spawn]]\nfreq = 336\nreach = 80\n";
    CHECK(std::abs(
              interval(Hz{330}, last_pitch(fixed + "body.partials = 6" + sour + general_midi("57"))).value) <
          8);
    CHECK(std::abs(
              interval(Hz{330}, last_pitch(fixed + general_midi("57") + sour + "body.partials = 6")).value) <
          8);
}

TEST_CASE("gm:drums plays the font's kit by key, untuned") {
    const auto drum = [](double key) {
        return Player(general_midi("drums")).play(key_pitch(key), Seconds{0.06});
    };
    CHECK(largest_difference(drum(36.3), drum(36)) == 0);
    CHECK(centroid(drum(36)) < Hz{200});
    CHECK(centroid(drum(42)) > Hz{3000});
}

TEST_CASE("a sampled body allocates nothing as it plays") {
    Player player(general_midi("1"));
    player.play(Hz{110}, Seconds{0.1});
    CHECK(allocations_in([&player] {
              Tick tick;
              for (int note = 0; note < 100; ++note) player.body().render(0.0005 * (note + 1), 1, tick);
          }) == 0);
}

TEST_CASE("an instrument file names a font beside it, a bank and a program") {
    const Sandbox box;
    box.write("band.sf2", read_bytes(kSmallFont));
    const auto play = [&box](const std::string& toml) {
        box.write("mine.toml", toml);
        return Player("instrument = '" + box.path("mine.toml").string() + "'").play(Hz{330}, Seconds{0.2});
    };
    CHECK(largest_difference(play("font = 'band.sf2'\nbank = 0\nprogram = 41"),
                             Player(general_midi("41")).play(Hz{330}, Seconds{0.2})) == 0);

    box.write("cut.sf2", read_bytes(kSmallFont).substr(0, 5000));
    CHECK_THROWS_WITH(play("font = 'gone.sf2'"),
                      contains("cannot read the SoundFont") && contains("gone.sf2"));
    CHECK_THROWS_WITH(play("font = 'mine.toml'"), contains("mine.toml is no SoundFont"));
    CHECK_THROWS_WITH(play("font = 'cut.sf2'"), contains("cut.sf2 is cut short"));
    CHECK_THROWS_WITH(play("font = 'band.sf2'\nbank = 77\nprogram = 41"),
                      contains("has no program 41 in bank 77"));
    CHECK_THROWS_WITH(play("font = 'band.sf2'\nbank = -1"), contains("mine.toml:2"));
    CHECK_THROWS_WITH(play("font = 'band.sf2'\n[body]\npartials = 3"), contains("expected no [body]"));
}

TEST_CASE("a General MIDI program is a whole number from 1 to 128, for a limited number of voices") {
    for (const char* program : {"0", "129", "", "41x", " 41", "-1", "violin", "99999999999999999999"})
        CHECK_THROWS_WITH(scenario_of(general_midi(program)), contains("from gm:1 to gm:128"));
    CHECK_THROWS_WITH(scenario_of(general_midi("1", "count = 129")), contains("at most 128"));
}

TEST_CASE("the flag chooses the SoundFont, and threads do not change the samples") {
    const Sandbox box;
    box.write("s.toml",
              "duration = 1\n[[spawn]]\ninstrument = 'gm:41'\ncount = 40\namp = 0.01\nbrain.rate = 5\n");
    const std::string render = fmt::format("cc-render s.toml --soundfont {} ", kSmallFont);
    box.must(render + "--threads 1 -o a.wav && " + render + "--threads 3 -o b.wav && cmp a.wav b.wav");
    CHECK_THAT(box.must("! cc-render s.toml --soundfont gone.sf2 --check 2>&1"), contains("gone.sf2"));
}

}  // namespace
}  // namespace conchordal::test
