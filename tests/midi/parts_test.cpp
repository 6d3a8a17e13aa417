// The tempo map and the channels of a file of parts.
#include <map>

#include "core/random.hpp"
#include "midi/midi_reader.hpp"
#include "midi/part_channels.hpp"
#include "midi/tempo_map.hpp"
#include "support/catch.hpp"

using namespace conchordal;

namespace {

/// Follows the messages as a synthesiser would.
struct Synthesiser final : PartSink {
    struct Channel {
        int program = -1;
        double cents = 0;
        int sounding = 0;
    };

    void send(std::size_t /*part*/, MidiMessage message) override {
        Channel& channel = channels[message.channel];
        if (message.status == MidiMessage::program || message.status == MidiMessage::pitch_bend)
            disturbed += channel.sounding;
        if (message.status == MidiMessage::program) channel.program = message.data1;
        if (message.status == MidiMessage::pitch_bend)
            channel.cents = (message.data2 * 128 + message.data1 - 8192) / 40.96;
        if (message.status == MidiMessage::note_off) --channel.sounding;
        if (message.status != MidiMessage::note_on) return;
        ++channel.sounding;
        struck = channel;
        struck_on = message.channel;
    }

    std::map<int, Channel> channels;
    Channel struck;
    int struck_on = 0;
    int disturbed = 0;
};

}  // namespace

TEST_CASE("any pulse lands on a file's quarter notes, at its own times and with its downbeats on bar lines") {
    Random random(5);
    for (int trial = 0; trial < 200; ++trial) {
        const int meter = 2 + trial % 4;
        const auto first = static_cast<int>(random.below(4));
        std::vector<Beat> beats;
        Seconds time{trial % 3 == 0 ? 0 : random.uniform(0, 5)};
        Seconds period{random.uniform(0.3, 1)};
        for (int i = first; i < 40; ++i, period = period * random.uniform(0.95, 1.05)) {
            if (i < 20 || i > 22 || trial % 2 == 0) beats.push_back({time, period, 1 + i % meter, meter});
            time += period * random.uniform(0.98, 1.02);
        }
        const TempoMap map(beats);
        MidiTrack track;
        map.write(track);
        for (const Beat& beat : beats) track.note_on(map.tick_of(beat.time), 0, 60, 1);
        track.extend_to(map.tick_of(time));
        const MidiSong song = parse_midi(midi_file_bytes({&track, 1}, TempoMap::kTicksPerQuarter));
        INFO("trial " << trial);
        for (std::size_t i = 0; i < beats.size(); ++i) {
            REQUIRE(std::abs((song.events[i].time - beats[i].time).value) < 0.0031);
            REQUIRE((map.tick_of(beats[i].time) - map.tick_of(beats[0].time)) % TempoMap::kTicksPerQuarter ==
                    0);
            const bool on_bar_line = std::any_of(song.beats.begin(), song.beats.end(), [&](const Beat& beat) {
                return beat.number == 1 && beat.time == song.events[i].time;
            });
            REQUIRE(on_bar_line == (beats[i].number == 1 || beats[i].time == Seconds{0}));
        }
    }
}

TEST_CASE("a steady pulse has one tempo, and notes near its grid land on it") {
    std::vector<Beat> beats(2000);
    for (int i = 0; Beat & beat : beats) {
        beat = {Seconds{std::ceil(i * 0.617 * 750) / 750}, Seconds{0.617}, 1 + i % 3, 3};
        ++i;
    }
    const TempoMap map(beats);
    MidiTrack written;
    map.write(written);
    MidiTrack expected;
    expected.time_signature(0, 3, 4);
    expected.tempo(0, 60 / 0.617);
    CHECK(written.bytes() == expected.bytes());
    CHECK(map.tick_of(Seconds{0.617 * 100.25 + 0.002}) == 96240);
    CHECK(map.tick_of(Seconds{0.617 * 4 / 3 - 0.001}) == 1280);
    CHECK(map.tick_of(Seconds{0.617 * 0.52}) == 499);
}

TEST_CASE(
    "up to eight notes of four parts each start in tune, on their own instrument, and disturb no other") {
    const std::vector<MidiPart> parts{{"a", 10}, {"b", 20}, {"c", 30}, {"d", 40}, {"drums", 0, 64, true}};
    Synthesiser synth;
    PartChannels channels(parts, synth);
    Random random(9);
    std::vector<PartNote> voices(8);
    for (std::uint64_t id = 1; id < 5000; ++id) {
        const Seconds now{0.02 * static_cast<double>(id)};
        PartNote& note = voices[random.below(voices.size())];
        if (note.id != 0) channels.play(NoteAction::end, now, note);
        note = {id, random.below(parts.size()), 60 + static_cast<int>(random.below(5)),
                Cents{random.uniform(-50, 50)}, 80};
        channels.play(NoteAction::start, now, note);
        REQUIRE((synth.struck_on == 9) == parts[note.part].drums);
        REQUIRE(synth.struck.program == parts[note.part].program);
        if (!parts[note.part].drums) REQUIRE(std::abs(synth.struck.cents - note.bend.value) < 1.52);
    }
    for (const PartNote& note : voices) channels.play(NoteAction::end, Seconds{100}, note);
    CHECK(synth.disturbed == 0);
    for (const auto& [number, channel] : synth.channels) CHECK(channel.sounding == 0);
}
