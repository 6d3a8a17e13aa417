#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "instruments/playing.hpp"
#include "music/drums.hpp"
#include "piece/formats/instrument_file.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/simd_targets.hpp"

namespace conchordal::test {
namespace {

/// The lowest and highest MIDI key that its description names.
struct Compass {
    std::string_view name;
    double low;
    double high;

    [[nodiscard]] std::string group(std::string_view more = "") const {
        return fmt::format("instrument = '{}'\n{}", name, more);
    }
    [[nodiscard]] Hz pitch(double part) const { return key_pitch(low + part * (high - low)); }
};

constexpr std::array<Compass, 24> kCompasses{{{"piano", 21, 108},
                                              {"harp", 24, 103},
                                              {"guitar", 40, 83},
                                              {"bass", 28, 67},
                                              {"marimba", 36, 96},
                                              {"vibraphone", 53, 89},
                                              {"bell", 60, 79},
                                              {"organ", 36, 96},
                                              {"flute", 60, 96},
                                              {"clarinet", 50, 91},
                                              {"strings", 36, 96},
                                              {"choir", 40, 81},
                                              {"electric-piano", 28, 100},
                                              {"electric-bass", 28, 67},
                                              {"electric-guitar", 40, 86},
                                              {"violin", 55, 100},
                                              {"cello", 36, 81},
                                              {"trumpet", 54, 84},
                                              {"horn", 35, 77},
                                              {"saxophone", 49, 81},
                                              {"accordion", 41, 93},
                                              {"lead", 36, 96},
                                              {"pad", 36, 96},
                                              {"bonang", 60, 84}}};

TEST_CASE("over their ranges the instruments lie within 3 LU of each other, with no offset") {
    std::vector<double> levels;
    for (const Compass& compass : kCompasses) {
        for (const double part : {0.0, 0.25, 0.5, 0.75, 1.0}) {
            const std::string notes =
                fmt::format("freq = {}\nbrain = {{ rate = 2, pattern = [0.8] }}", compass.pitch(part).value);
            const Signal sound = render_group(compass.group(notes), Seconds{2}).sound;
            CAPTURE(compass.name, part);
            levels.push_back(loudness(sound));
            CHECK(levels.back() == Approx(-25.7).margin(1.5));
            CHECK(std::abs(dc_offset(sound)) < 3e-4);
        }
    }
    CHECK(std::ranges::max(levels) - std::ranges::min(levels) < 3);
}

TEST_CASE("each instrument has its strongest partial on a harmonic of its pitch") {
    for (const Compass& compass : kCompasses) {
        if (compass.name == "bell") continue;
        const Hz pitch = compass.pitch(0.6);
        // A section's pitch is a band, whose middle takes a while to show.
        const Signal sound = Player(compass.group()).play(pitch, Seconds{compass.name == "strings" ? 8. : 1});
        CAPTURE(compass.name);
        const Hz found = frequency_of(sound);
        CHECK(std::abs(interval(pitch * std::round(found / pitch), found).value) < 20);
        CHECK(std::abs(interval(pitch, frequency_of(sound, kTestRate, pitch * 0.8, pitch * 1.2)).value) < 6);
    }
}

TEST_CASE("a harder accent is brighter on every instrument and drum") {
    const auto check = [](const std::string& group, Hz pitch) {
        // A struck note's treble soon dies away, and a section's takes a while to average out.
        const Seconds length{Player(group).body().is_struck() ? 0.08 : 3};
        const Signal soft = Player(group).play(pitch, length, 0.4F);
        const Signal hard = Player(group).play(pitch, length, 1);
        CAPTURE(group, pitch.value);
        CHECK(centroid(hard) > centroid(soft));
        const Hz treble = centroid(soft) * 2;
        CHECK(share_between(hard, treble, kTestRate) > share_between(soft, treble, kTestRate));
    };
    for (const Compass& compass : kCompasses) {
        for (const double part : {0.1, 0.5, 0.9}) check(compass.group(), compass.pitch(part));
    }
    for (const Drum& drum : kDrums) {
        for (const char* kit : {"instrument = 'kit'", "instrument = 'electronic-kit'"})
            check(kit, key_pitch(drum.key));
    }
}

TEST_CASE("no instrument aliases, even when most of its partials lie past Nyquist") {
    const Hz rate{GENERATE(8000.0, 48000.0)};
    for (const Compass& compass : kCompasses) {
        // One partial would fold to under half the pitch, where nothing else sounds.
        const Hz pitch{1830};
        Player player(compass.group("body = { noise_gain = -120, brightness = 1 }"), rate);
        CAPTURE(compass.name, rate.value);
        CHECK(share_between(player.play(pitch, Seconds{0.4}, 1), Hz{0}, pitch / 2, rate).value < -70);
    }
}

TEST_CASE("leaps, repeated notes, rolls and dampers make no click") {
    for (const Compass& compass : kCompasses) {
        Player player(compass.group("body = { noise_gain = -120, partials = 2 }"));
        Random random(7);
        double key = 50;
        for (int note = 0; note < 60; ++note) {
            const bool leaps = player.body().is_struck() || player.body().joins_notes();
            if (leaps && random.uniform() < 0.7) key = random.uniform(40, 62);
            player.body().expect_note(Seconds{1}, note % 3 == 0);
            player.play(key_pitch(key), Seconds{note < 30 ? 0.025 : random.uniform(0.05, 0.3)});
            if (random.uniform() < 0.3) player.body().release();
        }
        CAPTURE(compass.name);
        CHECK(to_decibels(click_size(player.sound()) / peak(player.sound())).value < -50);
    }
}

TEST_CASE("alone and free to move, each instrument holds its pitch, in the bass too") {
    const std::string brain = GENERATE("", "brain = { rate = 2, pattern = [1, 0.5, 0, 0.8] }");
    for (const Compass& compass : kCompasses) {
        for (const Hz pitch : {key_pitch(36), key_pitch(45), compass.pitch(0.7)}) {
            const std::string keys = fmt::format("freq = {}\npatience = 0.1\n{}", pitch.value, brain);
            CAPTURE(compass.name, keys);
            CHECK(std::abs(
                      interval(pitch, render_group(compass.group(keys), Seconds{3}).pitches.back()).value) <
                  1);
        }
    }
}

TEST_CASE("an instrument still hears others, and tunes a sour fifth to a drone") {
    for (const Compass& compass : kCompasses) {
        const std::string piece =
            "freq = 220\ncommitment = 1\nbody.partials = 6\n[[spawn]]\nfreq = 336\nreach = 80\nbrain.rate = "
            "2\n";
        CAPTURE(compass.name);
        const Hz found = render_group(piece + compass.group(), Seconds{4}).pitches.back();
        CHECK(std::abs(interval(Hz{330}, found).value) < 8);
    }
}

TEST_CASE("the instruments allocate nothing as they play, and sound the same on each SIMD target with FMA") {
    for (const StockInstrument& stock : stock_instruments()) {
        const std::string group = fmt::format("instrument = '{}'", stock.name);
        Player first(group);
        first.play(Hz{110}, Seconds{0.1});
        for_each_simd_target([&](std::string_view target) {
            const Signal sound = Player(group).play(Hz{110}, Seconds{0.1});
            CHECK(largest_difference(sound, first.sound()) <= (is_reproducible(target) ? 0 : 0.01));
        });
        std::size_t heard = 0;
        CHECK(allocations_in([&] {
                  Tick tick;
                  for (int note = 0; note < 20; ++note) {
                      first.body().render(0.0005 * (note + 1), 1, tick);
                      heard += first.body().partials().size();
                  }
              }) == 0);
        CHECK(heard > 0);
    }
}

TEST_CASE("any instrument at any pitch, accent and rate stays finite and within reach of the limiter") {
    Random random(3);
    for (const StockInstrument& stock : stock_instruments()) {
        for (const double rate : {8000, 44100, 192000}) {
            const std::string group =
                fmt::format("instrument = '{}'\nbody.brightness = {}", stock.name, random.uniform());
            Player player(group, Hz{rate}, random.bits());
            for (int note = 0; note < 12; ++note) {
                const auto accent = static_cast<float>(random.uniform(0.001, 1));
                player.play(Hz{8 * std::pow(3000, random.uniform())}, Seconds{0.03}, accent);
            }
            CAPTURE(group, rate);
            CHECK(all_finite(player.sound()));
            CHECK(peak(player.sound()) < 40);
        }
    }
}

TEST_CASE("the kit plays the drum nearest to its pitch, at that drum's own pitch") {
    const auto drum = [](double key) {
        return Player("instrument = 'kit'").play(key_pitch(key), Seconds{0.15});
    };
    CHECK(largest_difference(drum(36.4), drum(30)) == 0);
    CHECK(centroid(drum(36)) < Hz{100});
    CHECK(centroid(drum(42)) > Hz{4000});
    CHECK(frequency_of(drum(63)) > frequency_of(drum(64)));
}

TEST_CASE("both kits have a drum of its own for each name, toms in order, and a hat that closes") {
    const std::string group = GENERATE("instrument = 'kit'", "instrument = 'electronic-kit'");
    const std::vector<Strike> strikes =
        scenario_of(group).spawns.front().body.own<StruckBodySettings>().strikes;
    for (const Drum& drum : kDrums) {
        CAPTURE(group, drum.name);
        CHECK(std::ranges::count_if(strikes, [&drum](const Strike& strike) {
                  return std::abs(interval(strike.freq, key_pitch(drum.key)).value) < 1;
              }) == 1);
    }
    const auto pitch_of = [&group](double key) {
        return frequency_of(Player(group).play(key_pitch(key), Seconds{0.4}));
    };
    CHECK(pitch_of(43) * 1.2 < pitch_of(47));
    CHECK(pitch_of(47) * 1.2 < pitch_of(50));

    const auto open_hat_after = [&group](double key) {
        Player player(group);
        player.play(key_pitch(46), Seconds{0.05});
        player.play(key_pitch(key), Seconds{0.25});
        return rms(player.play(key_pitch(key), Seconds{0.05}, 0));
    };
    CHECK(open_hat_after(44) < open_hat_after(37) / 10);
}

}  // namespace
}  // namespace conchordal::test
