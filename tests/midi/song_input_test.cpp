// How a MIDI file sounds: drums, tunings, ports, MPE, loops and skips.
#include "midi/song_input.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "midi/midi_source.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// Events, each with its delta time. A quarter note has 16 ticks, and lasts half a second.
struct Events {
    Events(std::initializer_list<int> values) {
        for (const int value : values) bytes += static_cast<char>(value);
    }
    Events operator+(const Events& more) const {
        Events both = *this;
        both.bytes += more.bytes;
        return both;
    }

    std::string bytes;
};

std::string file_of(const std::vector<Events>& tracks) {
    std::string file = "MThd" + Events{0, 0, 0, 6, 0, 1, 0, static_cast<int>(tracks.size()), 0, 16}.bytes;
    for (const Events& track : tracks) {
        const auto size = static_cast<int>(track.bytes.size());
        file += "MTrk" + Events{0, 0, size >> 8, size}.bytes + track.bytes;
    }
    return file;
}

Events exclusive(const Events& data) {
    return Events{0, 0xF0, static_cast<int>(data.bytes.size()) + 1} + data + Events{0xF7};
}

Events gs(const Events& data) {
    int sum = 0;
    for (const char byte : data.bytes) sum += byte;
    return exclusive(Events{0x41, 0x10, 0x42, 0x12} + data + Events{-sum & 0x7F});
}

Events xg(const Events& data) {
    return exclusive(Events{0x43, 0x10, 0x4C} + data);
}

Events parameter(int channel, int number, int value) {
    return {0, 0xB0 + channel, 101, 0, 0, 100, number, 0, 6, value};
}

Events note(int channel, int key = 60, int ticks = 16) {
    return {0, 0x90 + channel, key, 100, ticks, key, 0};
}

Events organ(int channel) {
    return {0, 0xC0 + channel, 19};
}

SongInput open_tracks(const std::vector<Events>& tracks, bool as_loop = false) {
    const Sandbox box;
    box.write("a.mid", file_of(tracks));
    return open_input(box.path("a.mid"), kTestRate, "", as_loop);
}

Signal left_of(AudioSource& source, Seconds length) {
    Signal both(2 * static_cast<std::size_t>(to_frames(length, kTestRate)));
    Signal left(source.read(both));
    for (std::size_t i = 0; i < left.size(); ++i) left[i] = both[2 * i];
    return left;
}

Signal sound_of(const std::vector<Events>& tracks) {
    return left_of(*open_tracks(tracks).audio, Seconds{0.5});
}

/// How far it lies from middle C on the same piano, judged by the partial that is expected at `semitones`.
double semitones_of(const std::vector<Events>& tracks, double semitones) {
    const auto partial = [](const Signal& sound, double steps) {
        const Hz near = transpose(Hz{261.63}, Cents{100 * steps});
        const Hz found = frequency_of(sound, kTestRate, 0.8 * near, 1.25 * near);
        return amplitude_at(sound, found) > 0.1 * rms(sound) ? found : Hz{1};
    };
    static const Hz middle_c = partial(sound_of({note(0)}), 0);
    return interval(middle_c, partial(sound_of(tracks), semitones)).value / 100;
}

const Events kGm2On = exclusive({0x7E, 0x7F, 9, 3});
const Events kGsOn = gs({0x40, 0, 0x7F, 0});
const Events kXgOn = xg({0, 0, 0x7E, 0});

}  // namespace

TEST_CASE("General MIDI 2, GS, XG and MPE choose which channels are drums") {
    const Signal drum = sound_of({note(9)});
    const Signal piano = sound_of({note(0)});
    REQUIRE(largest_difference(drum, piano) > 0.01);
    for (const Events& setup :
         {kGm2On + Events{0, 0xBA, 0, 120, 0, 0xCA, 0}, kGsOn + gs({0x40, 0x1A, 0x15, 2}),
          kXgOn + xg({8, 10, 7, 1}), kXgOn + Events{0, 0xBA, 0, 127, 0, 0xCA, 0}})
        CHECK(largest_difference(sound_of({setup + note(10)}), drum) < 1e-4);
    for (const Events& setup :
         {kGm2On + Events{0, 0xB9, 0, 121, 0, 0xC9, 0}, kGsOn + gs({0x40, 0x10, 0x15, 0}),
          kXgOn + xg({8, 9, 7, 0}), parameter(0, 6, 15)}) {
        CHECK(largest_difference(sound_of({setup + note(9)}), piano) < 1e-4);
        CHECK(largest_difference(sound_of({setup + kGsOn + note(9)}), drum) < 1e-4);
    }
}

TEST_CASE("master tunings and key shifts move all notes but drums, until a reset") {
    const Signal drum = sound_of({note(9)});
    const std::vector<std::pair<Events, double>> tunings{{exclusive({0x7F, 0x7F, 4, 4, 0, 67}), 3},
                                                         {exclusive({0x7F, 0x7F, 4, 3, 0, 0x20}), -0.5},
                                                         {gs({0x40, 0, 5, 62}), -2},
                                                         {gs({0x40, 0, 0, 0, 5, 0xF, 4}), 0.5},
                                                         {gs({0x40, 0x11, 0x16, 69}), 5},
                                                         {xg({0, 0, 6, 65}), 1},
                                                         {xg({0, 0, 0, 0, 5, 0xF, 4}), 0.5},
                                                         {xg({8, 0, 8, 60}), -4}};
    for (const auto& [setup, semitones] : tunings) {
        CHECK(semitones_of({setup + Events{0, 0xB0, 121, 0} + note(0)}, semitones) ==
              Approx(semitones).margin(0.03));
        CHECK(largest_difference(sound_of({setup + note(9)}), drum) == 0);
    }
    CHECK(semitones_of({tunings[0].first + kGm2On + note(0)}, 0) == Approx(0).margin(0.03));
}

TEST_CASE("an MPE zone bends by 48 semitones, and its manager reaches every member") {
    const Events eighth_up{0, 0xE2, 0, 0x48};
    CHECK(semitones_of({eighth_up + note(2)}, 0.25) == Approx(0.25).margin(0.03));
    for (const int manager : {0, 15}) {
        const Events zone = parameter(manager, 6, 14);
        CHECK(semitones_of({zone + eighth_up + note(2)}, 6) == Approx(6).margin(0.03));
        CHECK(semitones_of({zone + parameter(5, 0, 24) + eighth_up + note(2)}, 3) == Approx(3).margin(0.03));
        CHECK(semitones_of({zone + eighth_up + Events{0, 0xE0 + manager, 0, 0} + note(2)}, 4) ==
              Approx(4).margin(0.03));
        CHECK(largest_difference(sound_of({zone + organ(manager) + note(2)}),
                                 sound_of({organ(2) + note(2)})) < 1e-4);
        CHECK(peak(sound_of({zone + Events{0, 0xB0 + manager, 7, 0} + note(2)})) < 1e-4);
    }
    CHECK(semitones_of({parameter(0, 6, 1) + eighth_up + note(2)}, 0.25) == Approx(0.25).margin(0.03));
}

TEST_CASE("each port has sixteen channels of its own") {
    const Events bend_down{0, 0xE0, 0, 0};
    for (const int meta : {0x21, 0x09}) {
        const Events first{0, 0xFF, meta, 1, 'A'};
        const Events second{0, 0xFF, meta, 1, 'B'};
        CHECK(semitones_of({first + note(0), second + bend_down}, 0) == Approx(0).margin(0.03));
        CHECK(semitones_of({first, second + bend_down + note(0)}, -2) == Approx(-2).margin(0.03));
        CHECK(semitones_of({first + note(0), first + bend_down}, -2) == Approx(-2).margin(0.03));
    }
}

TEST_CASE("omni off on one channel does not silence the others") {
    CHECK(largest_difference(sound_of({Events{0, 0xB0, 124, 0} + note(3)}), sound_of({note(3)})) == 0);
}

TEST_CASE("what follows End of Track is passed over, and noticed if it holds notes") {
    const Events ended = note(0) + Events{0, 0xFF, 0x2F, 0};
    for (const Events& rest : {Events{'E', 'X', 'T', 'R', 'A'}, Events{0, 0}, note(0)}) {
        const std::string file = file_of({ended + rest});
        CHECK(parse_midi(file).events.size() == 2);
        CHECK(MidiSequence(file).hides_notes() == (rest.bytes == note(0).bytes));
    }
}

TEST_CASE("the beats of a MIDI file keep its time signature") {
    const auto [count, power, period] =
        GENERATE(table<int, int, double>({{6, 3, 0.75}, {7, 4, 0.125}, {2, 1, 1}, {3, 3, 0.25}}));
    const Beat beat =
        parse_midi(file_of({Events{0, 0xFF, 0x58, 4, count, power, 24, 8} + note(0)})).beats.at(0);
    CHECK((beat.metre() == Metre{count, 1 << power}));
    CHECK(beat.period.value == period);
}

TEST_CASE("as a loop a MIDI file ends with its bar, and rings on into its start") {
    // The last note ends before the bar line, on it, or a tick late.
    const int ticks = GENERATE(13, 16, 17);
    const Events late_note = organ(0) + Events{48, 0xB0, 91, 127} + note(0, 60, ticks);
    const SongInput loop = open_tracks({late_note}, true);
    CHECK(loop.audio->frames() == 96000);
    CHECK(loop.beats.size() == 4);
    // Otherwise the beats go on while it rings.
    CHECK(open_tracks({late_note}).beats.at(5).time == Seconds{2.5});
    const Signal once = left_of(*open_tracks({late_note}).audio, Seconds{2.3});
    const Samples ring = between(once, Seconds{2}, Seconds{2.3});
    CHECK(peak(ring) > 1e-3);
    CHECK(largest_difference(left_of(*loop.audio, Seconds{0.3}), ring) < 1e-5);
}

TEST_CASE("a long skip renders only its last seconds, and keeps programs, bends and held notes") {
    struct Counter final : NoteSynth {
        explicit Counter(std::size_t& count) : ticks(count) {}
        void send(double /*beat*/, MidiMessage /*message*/) override {}
        void render(Tick& /*left*/, Tick& /*right*/) noexcept override { ++ticks; }
        std::size_t& ticks;
    };
    // Of three notes the first ends, the pedal holds the second, and the third is held for 512 s.
    const Events track = organ(0) + Events{0, 0xE0, 0, 0} + note(0, 63) + Events{0, 0xB0, 64, 127} +
                         note(0, 69) + Events{0, 0x90, 74, 100, 0x81, 0x80, 0, 74, 0};
    std::size_t ticks = 0;
    MidiSource counted(
        "", std::make_shared<MidiSequence>(file_of({track})),
        [&] { return std::make_unique<Counter>(ticks); }, kTestRate);
    CHECK(counted.skip(FrameCount{500} * 48000) == FrameCount{500} * 48000);
    CHECK(ticks * kTickFrames < std::size_t{9} * 48000);

    const Signal late = left_of(*excerpt_of(open_tracks({track}), Seconds{500}).audio, Seconds{1});
    const Signal early = left_of(*excerpt_of(open_tracks({track}), Seconds{5}).audio, Seconds{1});
    const auto strength = [](const Signal& sound, Hz pitch) {
        return amplitude_at(sound, frequency_of(sound, kTestRate, 0.99 * pitch, 1.01 * pitch));
    };
    // A sampled organ beats, so its level depends on how long the note has sounded.
    for (const Hz pitch : {Hz{392}, Hz{523.25}})
        CHECK(strength(late, pitch) == Approx(strength(early, pitch)).epsilon(0.5));
    CHECK(strength(late, Hz{277.18}) < 0.05 * strength(late, Hz{392}));
}
