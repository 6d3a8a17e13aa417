// The tempo map and the channels of a file of parts.
#include <map>
#include <set>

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

    void send(std::size_t part, MidiMessage message) override {
        Channel& channel = channels[message.channel];
        users[message.channel].insert(part);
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
        struck_key = message.data1;
    }

    std::map<int, Channel> channels;
    std::map<int, std::set<std::size_t>> users;
    Channel struck;
    int struck_on = 0;
    int struck_key = 0;
    int disturbed = 0;
};

std::vector<Beat> steady_beats(Metre metre, Seconds first, Seconds period, int first_number = 1) {
    std::vector<Beat> beats;
    beats.reserve(40);
    for (int i = 0; i < 40; ++i) {
        beats.push_back({first + period * i, period, 1 + (first_number - 1 + i) % metre.beats(),
                         metre.beats(), 1, metre.unit, metre.is_compound()});
    }
    return beats;
}

std::string written(const TempoMap& map) {
    MidiTrack track;
    map.write(track);
    return track.bytes();
}

}  // namespace

TEST_CASE("any pulse lands on a file's quarter notes, at its own times and with its downbeats on bar lines") {
    Random random(5);
    for (int trial = 0; trial < 200; ++trial) {
        const int meter = 2 + trial % 4;
        const auto first = static_cast<int>(random.below(4));
        std::vector<Beat> beats;
        Seconds time{trial % 3 == 0 ? 0 : random.uniform(0.25, 5)};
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
    MidiTrack expected;
    expected.time_signature(0, 3, 4);
    expected.tempo(0, 60 / 0.617);
    CHECK(written(map) == expected.bytes());
    CHECK(map.tick_of(Seconds{0.617 * 100.25 + 0.002}) == 96240);
    CHECK(map.tick_of(Seconds{0.617 * 4 / 3 - 0.001}) == 1280);
    CHECK(map.tick_of(Seconds{0.617 * 0.52}) == 499);
}

TEST_CASE("a meter keeps its own time signature, and its tempo is counted in quarter notes") {
    struct Row {
        Metre metre;
        double beats_per_minute;
        double quarters_per_minute;
        MidiTick bar;
    };
    for (const Row& row :
         {Row{{7, 8}, 240, 120, 3360}, Row{{2, 2}, 60, 120, 3840}, Row{{13, 8}, 200, 100, 6240},
          Row{{7, 16}, 400, 100, 1680}, Row{{6, 8}, 70, 105, 2880}}) {
        CAPTURE(row.metre.name());
        const Seconds period{60 / row.beats_per_minute};
        const TempoMap map(steady_beats(row.metre, Seconds{0}, period));
        MidiTrack expected;
        expected.time_signature(0, row.metre.count, row.metre.unit);
        expected.tempo(0, row.quarters_per_minute);
        CHECK(written(map) == expected.bytes());
        CHECK(map.tick_of(period * row.metre.beats()) == row.bar);
    }
}

TEST_CASE("a pickup is a short first bar at the tempo of the piece") {
    const auto expected = [](Metre pickup, MidiTick downbeat, Metre metre, double tempo) {
        MidiTrack track;
        track.time_signature(0, pickup.count, pickup.unit);
        track.time_signature(downbeat, metre.count, metre.unit);
        track.tempo(0, tempo);
        return track.bytes();
    };
    CHECK(written(TempoMap(steady_beats({4, 4}, Seconds{0}, Seconds{0.5}, 4))) ==
          expected({1, 4}, 960, {4, 4}, 120));
    CHECK(written(TempoMap(steady_beats({4, 4}, Seconds{0.25}, Seconds{0.5}, 4))) ==
          expected({3, 8}, 1440, {4, 4}, 120));
    CHECK(written(TempoMap(steady_beats({6, 8}, Seconds{0.25}, Seconds{0.75}))) ==
          expected({1, 8}, 480, {6, 8}, 120));
}

TEST_CASE(
    "however soon the first beat comes, the tempo stays near the piece's and the file keeps its clock") {
    for (int milliseconds = 1; milliseconds < 700; milliseconds += 3) {
        CAPTURE(milliseconds);
        const std::vector<Beat> beats = steady_beats({4, 4}, Seconds{milliseconds / 1000.0}, Seconds{0.5});
        const TempoMap map(beats);
        MidiTrack track;
        map.write(track);
        track.note_on(60, 0, 60, 1);
        for (const Beat& beat : beats) track.note_on(map.tick_of(beat.time), 0, 61, 1);
        const MidiSong song = parse_midi(midi_file_bytes({&track, 1}, TempoMap::kTicksPerQuarter));
        auto beat = beats.begin();
        for (const MidiSong::Event& event : song.events) {
            if (event.message.data1 == 60) REQUIRE(event.time.value == Approx(0.5 / 16).epsilon(0.34));
            if (event.message.data1 == 61)
                REQUIRE(event.time.value == Approx((beat++)->time.value).margin(0.0062));
        }
    }
}

TEST_CASE(
    "the voices of four parts each start in tune, on channels of their own part, and disturb no other") {
    const std::vector<MidiPart> parts{{.name = "a", .program = 10, .voices = 1},
                                      {.name = "b", .program = 20, .voices = 8},
                                      {.name = "c", .program = 30, .voices = 4},
                                      {.name = "d", .program = 40, .voices = 2},
                                      {.name = "drums", .program = 32, .drums = true, .voices = 5}};
    Synthesiser synth;
    PartChannels channels(parts, synth);
    Random random(9);
    std::vector<PartNote> voices;
    for (std::size_t part = 0; part < parts.size(); ++part)
        voices.resize(voices.size() + static_cast<std::size_t>(parts[part].voices), {0, part, 0, {}, 0});
    for (std::uint64_t id = 1; id < 5000; ++id) {
        const Seconds now{0.02 * static_cast<double>(id)};
        PartNote& note = voices[random.below(voices.size())];
        if (note.id != 0) channels.play(NoteAction::end, now, note);
        note = {id, note.part, 60 + static_cast<int>(random.below(5)), Cents{random.uniform(-50, 50)}, 80};
        channels.play(NoteAction::start, now, note);
        REQUIRE((synth.struck_on == 9) == parts[note.part].drums);
        REQUIRE(synth.struck.program == parts[note.part].program);
        const double cents = 100 * (synth.struck_key - note.key) + synth.struck.cents;
        if (!parts[note.part].drums) REQUIRE(std::abs(cents - note.bend.value) < 1.52);
    }
    for (const PartNote& note : voices) channels.play(NoteAction::end, Seconds{100}, note);
    CHECK(synth.disturbed == 0);
    for (const auto& [number, channel] : synth.channels) CHECK(channel.sounding == 0);
    for (const auto& [number, users] : synth.users) CHECK(users.size() == 1);
}

TEST_CASE("a note that must share a bend takes the key that is nearest under it") {
    const std::vector<MidiPart> parts(15);
    Synthesiser synth;
    PartChannels channels(parts, synth);
    channels.play(NoteAction::start, Seconds{0}, {1, 0, 60, Cents{45}, 80});
    const PartNote second{2, 0, 64, Cents{-48}, 80};
    channels.play(NoteAction::start, Seconds{0}, second);
    CHECK(synth.struck_key == 63);
    channels.play(NoteAction::end, Seconds{1}, second);
    CHECK(synth.channels[0].sounding == 1);
}

TEST_CASE("a brush is the snare of the brush kit, and a stick brings the part's own kit back") {
    const std::vector<MidiPart> parts{{.name = "drums", .program = 8, .drums = true, .has_brush = true}};
    Synthesiser synth;
    PartChannels channels(parts, synth);
    channels.play(NoteAction::start, Seconds{0}, {1, 0, 40, {}, 80});
    CHECK(std::pair(synth.struck.program, synth.struck_key) == std::pair(40, 38));
    channels.play(NoteAction::start, Seconds{1}, {2, 0, 38, {}, 80});
    CHECK(std::pair(synth.struck.program, synth.struck_key) == std::pair(8, 38));
    CHECK(synth.channels[9].sounding == 1);
}
