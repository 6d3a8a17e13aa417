#include "core/random.hpp"
#include "hearing/pitch/hearing.hpp"
#include "music/spelling.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/simd_targets.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

Signal chord(const std::vector<int>& keys, const std::vector<double>& harmonics, double seconds,
             double start = 0, double detune = 0) {
    std::vector<Signal> parts;
    parts.reserve(keys.size());
    for (const int key : keys) parts.push_back(tone(key + detune, harmonics, seconds, start));
    return mix(parts);
}

std::size_t frames_with_bass(const Hearing& hearing, int midi) {
    return static_cast<std::size_t>(std::count_if(
        hearing.frames.begin(), hearing.frames.end(),
        [midi](const PitchFrame& frame) { return frame.bass.value_or(SoundingNote{}).midi == midi; }));
}

/// Every number of the frames that reaches a file.
std::vector<double> numbers_of(const Hearing& hearing) {
    std::vector<double> numbers;
    for (const PitchFrame& frame : hearing.frames) {
        numbers.push_back(frame.calmness);
        for (const SpectralPeak& peak : frame.peaks) numbers.insert(numbers.end(), {peak.hz, peak.db});
        for (const SoundingNote& note : frame.notes) numbers.insert(numbers.end(), {note.hz.value, note.db});
    }
    return numbers;
}

}  // namespace

TEST_CASE("a steady pure tone is a note, and up to C#4 the bass") {
    for (const int midi : {24, 28, 33, 45, 61, 62, 69, 96, 108}) {
        CAPTURE(midi);
        const Hearing hearing(tone(midi, kPure, 1.5));
        CHECK(hearing.keys_at(0.7) == std::vector{midi});
        CHECK(hearing.bass_at(0.7) == (midi <= 61 ? midi : 0));
        CHECK(hearing.notes.size() == 1);
    }
}

TEST_CASE("chords give their notes and no root below them") {
    const std::vector<std::vector<int>> chords{{60, 64, 67}, {57, 60, 64},     {48, 55, 64},
                                               {43, 59, 65}, {55, 59, 62, 65}, {48, 55}};
    for (const std::vector<int>& keys : chords) {
        CHECK(Hearing(chord(keys, kRich, 1.5)).keys_at(0.8) == keys);
        CHECK(Hearing(chord(keys, kPure, 1.5)).keys_at(0.8) == keys);
    }
}

TEST_CASE("quieter sines over a loud one are notes from their start") {
    const Hearing hearing(mix({tone(60, {0.2}, 2), tone(67, {0.1}, 1.5, 0.5), tone(76, {0.05}, 1, 1)}));
    CHECK(hearing.keys_at(0.6) == std::vector{60, 67});
    CHECK(hearing.keys_at(1.1) == std::vector{60, 67, 76});
}

TEST_CASE("the bass is found with a faint fundamental, with none, and under rumble") {
    for (int midi = 28; midi <= 55; midi += 3) {
        CAPTURE(midi);
        std::vector<double> harmonics{0.1 / 31.6, 0.1, 0.08, 0.06, 0.05, 0.04, 0.03, 0.02, 0.02, 0.01, 0.01};
        CHECK(Hearing(tone(midi, harmonics, 1)).bass_at(0.5) == midi);
        harmonics[0] = 0;
        CHECK(Hearing(tone(midi, harmonics, 1)).bass_at(0.5) == midi);
        const Signal note = tone(midi, kRich, 1);
        const Signal noisy =
            mix({note, rumble(to_gain(Decibels{3}) * rms(note), 1, static_cast<std::uint64_t>(midi))});
        CHECK(frames_with_bass(Hearing(noisy), midi) > 30);
    }
}

TEST_CASE("rumble, noise and silence have no notes") {
    for (const Signal& signal : {rumble(0.1, 5, 1), rumble(0.1, 5, 2, Hz{60}), rumble(0.001, 5, 3, Hz{250}),
                                 noise(0.5, Seconds{3}, 1, kPitchRate), silence(Seconds{1}, kPitchRate)}) {
        const Hearing hearing(signal);
        CHECK(frames_with_bass(hearing, 0) == hearing.frames.size());
        CHECK(hearing.notes.empty());
        CHECK_FALSE(hearing.tonality.keys());
    }
}

TEST_CASE("the bass does not jump to the voice above between two of its notes") {
    const Signal signal = mix({melody({43, 45, 47, 48}, kRich, 0.5, 0.42), tone(58, kRich, 2)});
    const auto jumps = [&](Seconds longest_gap) {
        PitchSettings settings;
        settings.bass.longest_gap = longest_gap;
        const Hearing hearing(signal, settings);
        return std::count_if(&hearing.at(0.2), &hearing.at(1.8),
                             [](const PitchFrame& f) { return !f.bass || f.bass->midi > 48; });
    };
    CHECK(jumps(BassSettings{}.longest_gap) == 0);
    CHECK(jumps(Seconds{0}) > 0);
}

TEST_CASE("a note starts within a frame of its onset, and louder is faster") {
    for (const int midi : {40, 57, 69, 81, 96}) {
        for (const std::vector<double>& harmonics : {kPure, kRich}) {
            CAPTURE(midi, harmonics.size());
            const Hearing hearing(mix({tone(midi, harmonics, 0.5, 1), silence(Seconds{2}, kPitchRate)}));
            REQUIRE(hearing.notes.size() == 1);
            CHECK(hearing.notes[0].midi == midi);
            CHECK(hearing.notes[0].onset.value == Approx(1).margin(1.0 / 60));
            CHECK(hearing.notes[0].offset.value == Approx(1.5).margin(0.05));
        }
    }
    // General MIDI: 127 at -6 dB, and half of that 12 dB lower.
    CHECK(Hearing(tone(69, {0.5}, 0.5)).notes.at(0).velocity == 127);
    CHECK(Hearing(tone(69, {0.125}, 0.5)).notes.at(0).velocity == Approx(63.5).margin(1));
}

TEST_CASE("the settings of notes do what they say") {
    const auto notes = [](const Signal& signal, const NoteSettings& chosen) {
        PitchSettings settings;
        settings.notes = chosen;
        return Hearing(signal, settings).notes;
    };
    Signal struck = tone(57, kRich, 1.5);
    for (std::size_t i = 0; i < struck.size(); ++i)
        struck[i] *= std::exp(-static_cast<float>(i % 8000) / 4000);
    const std::vector<NoteEvent> strikes = notes(struck, {});
    REQUIRE(strikes.size() == 3);
    CHECK(strikes[1].onset.value == Approx(0.5).margin(0.03));
    CHECK(notes(struck, {.restrike = Decibels{40}}).size() == 1);
    CHECK(notes(struck, {.shortest = Seconds{0.8}}).empty());

    const Signal faint = mix({tone(57, kRich, 1), scaled(tone(61, kRich, 1), 0.3),
                              scaled(tone(66, kRich, 1), 0.1), scaled(tone(70, kRich, 1), 0.03)});
    CHECK(notes(faint, {.sensitivity = 3}).size() > notes(faint, {.sensitivity = -3}).size());
    CHECK(notes(tone(68.4, kRich, 1), {}).at(0).midi == 68);
    CHECK(notes(tone(68.4, kRich, 1), {.tuning = Cents{-60}}).at(0).midi == 69);
}

TEST_CASE("a detuned cadence gives its tuning, its notes and its key") {
    const std::vector<std::vector<int>> cadence{{45, 60, 64}, {50, 57, 65}, {52, 59, 68}, {45, 60, 64}};
    for (const double cents : {-30.0, 0.0, 42.0}) {
        CAPTURE(cents);
        std::vector<Signal> chords;
        chords.reserve(cadence.size());
        for (const std::vector<int>& keys : cadence)
            chords.push_back(chord(keys, kRich, 0.8, 0.8 * static_cast<double>(chords.size()), cents / 100));
        const Hearing hearing(mix(chords));
        for (std::size_t i = 0; i < cadence.size(); ++i)
            CHECK(hearing.keys_at(0.8 * static_cast<double>(i) + 0.4) == cadence[i]);
        CHECK(hearing.tonality.tuning().value_or(Cents{99}).value == Approx(cents).margin(2));
        const Key key = hearing.tonality.keys().value_or(KeyFindings{}).key;
        CHECK(key_name(key) == "A minor");
        CHECK(interval(Hz{220}, hearing.tonality.tonic_of(key)).value == Approx(cents).margin(2));
    }
}

TEST_CASE("chroma is the power of each pitch class") {
    const Chroma chroma =
        Hearing(mix({tone(60, kPure, 2), tone(78, {0.05}, 2)})).tonality.chroma().value_or(Chroma{});
    for (std::size_t i = 0; i < 12; ++i)
        CHECK(chroma[i] == Approx(i == 0 ? 1 : i == 6 ? 0.25 : 0).margin(0.02));
}

TEST_CASE("a chord with no third is a power chord, and one whose third comes late is not") {
    const auto chords = [](const Signal& signal) { return Hearing(signal).chords; };
    for (const int root : {40, 45, 50}) {
        const std::string name(pitch_class_name(root));
        const Signal bare = chord({root, root + 7, root + 12}, kRich, 2.5);
        CHECK(chords(bare) == std::vector{name + ":5"});
        CHECK(chords(mix({bare, tone(root + 15, kRich, 2.5)})) == std::vector{name + ":min"});
        CHECK(chords(mix({bare, tone(root + 16, kRich, 1.7, 0.8)})) == std::vector{name + ":maj"});
    }
}

TEST_CASE("near a quarter tone the notes, the chords and the key are named from the same side") {
    const std::vector<std::vector<int>> cadence{{48, 64, 67}, {53, 60, 69}, {55, 62, 71}, {48, 64, 67}};
    for (const double cents : {-52.0, -49.0, 47.0, 50.0, 53.0}) {
        CAPTURE(cents);
        std::vector<Signal> chords;
        chords.reserve(cadence.size());
        for (const std::vector<int>& keys : cadence)
            chords.push_back(chord(keys, kRich, 1.5, 1.5 * static_cast<double>(chords.size()), cents / 100));
        const Hearing hearing(mix(chords));
        const Key key = hearing.tonality.keys().value_or(KeyFindings{}).key;
        CHECK(hearing.chords.back() == chord_label(chord_of(pitch_class(key.home), ChordQuality::major)));
        CHECK(hearing.bass_at(5.2) ==
              nearest_key(key.home - kOctave) - (cents < 0 && key.home > kMiddleC ? 12 : 0));
        CHECK(std::remainder(interval(from_midi(48), hearing.tonality.tonic_of(key)).value, 1200) ==
              Approx(cents).margin(3));
    }
}

TEST_CASE("what is left ringing far under the music is no note, but soft music is") {
    const auto count = [](double first_gain) {
        return Hearing(mix({scaled(tone(59, kRich, 0.5), first_gain), scaled(tone(59, kRich, 1, 3), 0.001)}))
            .notes.size();
    };
    CHECK(count(1) == 1);
    CHECK(count(0.01) == 2);
}

TEST_CASE("the frames depend on neither the block size nor the instruction set") {
    const Signal signal = mix({chord({43, 59, 65}, kRich, 1), rumble(0.02, 1, 1)});
    const std::vector<double> expected = numbers_of(Hearing(signal));
    for (const std::size_t block : {1U, 267U, 16000U})
        CHECK((numbers_of(Hearing(signal, {}, block)) == expected));
    for_each_simd_target([&](std::string_view target) {
        CAPTURE(target);
        const Hearing hearing(signal);
        CHECK(hearing.keys_at(0.5) == std::vector{43, 59, 65});
        if (is_reproducible(target)) CHECK((numbers_of(hearing) == expected));
    });
}

TEST_CASE("the analyser allocates nothing while it listens") {
    struct Counter final : PitchObserver {
        void hear(const PitchFrame& frame) override { notes += frame.notes.size(); }
        std::size_t notes = 0;
    } counter;
    const Signal signal =
        mix({melody({40, 52, 47, 80}, kRich, 0.3, 0.5), noise(0.02, Seconds{2}, 1, kPitchRate)});
    PitchAnalyser analyser({});
    CHECK(allocations_in([&] {
              analyser.push(signal, counter);
              analyser.finish(Seconds{2}, counter);
          }) == 0);
    CHECK(counter.notes > 60);
}

TEST_CASE("any settings and any sound give ordered, finite frames") {
    Random random(7);

    for (int round = 0; round < 25; ++round) {
        CAPTURE(round);
        PitchSettings settings;
        settings.fps = random.uniform(1, 240);
        settings.vqt = {Hz{random.uniform(16, 110)}, static_cast<int>(random.uniform(2, 7)),
                        static_cast<int>(random.uniform(36, 192)), random.uniform(0.5, 4),
                        Hz{random.uniform(2, 50)}};
        settings.bass.longest_gap = Seconds{random.uniform(0, 1)};
        settings.smoothing.base = Seconds{round % 3 * 0.1};
        const Signal signal =
            mix({tone(random.uniform(15, 120), kRich, 0.6), tone(random.uniform(15, 120), kRich, 0.3, 0.2),
                 noise(random.uniform(0, 0.1), Seconds{0.6}, 1, kPitchRate)});
        const Hearing hearing(scaled(signal, std::pow(10.0, round % 5 == 0 ? 37 : random.uniform(-6, 3))),
                              settings);
        CHECK(static_cast<double>(hearing.frames.size()) == std::ceil(0.6 / hearing.analyser.hop().value));
        const std::vector<double> numbers = numbers_of(hearing);
        CHECK(std::all_of(numbers.begin(), numbers.end(), [](double x) { return std::isfinite(x); }));
        CHECK(std::all_of(hearing.frames.begin(), hearing.frames.end(), [](const PitchFrame& frame) {
            return frame.calmness >= 0 && frame.calmness <= 1 &&
                   std::adjacent_find(frame.notes.begin(), frame.notes.end(),
                                      [](const SoundingNote& a, const SoundingNote& b) {
                                          return a.midi >= b.midi;
                                      }) == frame.notes.end();
        }));
    }
}
