#include <set>

#include "compose/composing.hpp"
#include "compose/harmony/making_room.hpp"
#include "compose/harmony/voicing.hpp"
#include "perform/intonation.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

std::set<int> classes_of(std::span<const Pitch> tones) {
    std::set<int> classes;
    for (const Pitch tone : tones) classes.insert(pitch_class(tone));
    return classes;
}

int last_root(const Passage& passage, int bar) {
    return pitch_class(chord_at(passage[bar].chords, passage.metre.length())->root());
}

}  // namespace

TEST_CASE("three chords a fifth apart give each mode its textbook tones") {
    const auto [mode, tones] =
        GENERATE(table<Mode, std::set<int>>({{Mode::major, {0, 2, 4, 5, 7, 9, 11}},
                                             {Mode::minor, {0, 2, 3, 5, 7, 8, 10}},
                                             {Mode::dorian, {0, 2, 3, 5, 7, 9, 10}},
                                             {Mode::phrygian, {0, 1, 3, 5, 7, 8, 10}},
                                             {Mode::lydian, {0, 2, 4, 6, 7, 9, 11}},
                                             {Mode::mixolydian, {0, 2, 4, 5, 7, 9, 10}},
                                             {Mode::major_pentatonic, {0, 2, 4, 7, 9}},
                                             {Mode::minor_pentatonic, {0, 3, 5, 7, 10}}}));
    CAPTURE(mode_name(mode));
    CHECK(classes_of(Scale({kMiddleC, mode}, {}).tones()) == tones);
}

TEST_CASE("a scale on other intervals repeats at their period") {
    const Scale scale({kMiddleC, Mode::major}, {{Cents{1902}, Cents{884}, Cents{449}}, {}, true});
    CHECK_FALSE(scale.is_twelve_tone());
    for (const double cents : {0, 449, 884, 884 + 449, 2 * 884, 1902 - 884, 1902 + 449})
        CHECK(scale.has(kMiddleC + Cents{cents}));
    CHECK_FALSE(scale.has(kMiddleC + kOctave));
}

TEST_CASE("a progression starts at home, and ends as its cadence says") {
    const auto seed = static_cast<std::uint64_t>(GENERATE(range(1, 21)));
    const auto closing = empty_passage(Cadence::final);
    give_chords(*closing, seed);
    CHECK(pitch_class(chord_at((*closing)[0].chords, {})->root()) == 0);
    CHECK(last_root(*closing, 6) == 7);
    CHECK(last_root(*closing, 7) == 0);
    const auto leading = empty_passage(Cadence::leading);
    give_chords(*leading, seed);
    CHECK(last_root(*leading, 7) == 7);
}

TEST_CASE("the pace is the number of chords in a bar") {
    for (const double pace : {0.5, 1.0, 1.5, 2.0}) {
        double changes = 0;
        for (std::uint64_t seed = 1; seed <= 30; ++seed) {
            const auto passage = empty_passage(Cadence::open);
            give_chords(*passage, seed, {.pace = pace});
            std::optional<Chord> last;
            for (int bar = 0; bar < passage->bars; ++bar) {
                for (const ChordChange& change : (*passage)[bar].chords)
                    changes += std::exchange(last, change.chord) != change.chord ? 1 : 0;
            }
        }
        CHECK(changes / (30 * 8) == Approx(pace).margin(0.1));
    }
}

TEST_CASE("written chords stay, and grown ones hold a written tune") {
    const auto seed = static_cast<std::uint64_t>(GENERATE(range(1, 11)));
    const auto passage = empty_passage(Cadence::open);
    const Chord written = chord_of(8, ChordQuality::major_seventh);
    (*passage)[1].chords.push_back({{}, written});
    int beat = 0;
    for (const int key : {62, 65, 69, 65})
        (*passage)[4].held_notes.push_back({BeatTime::of(beat++), kOneBeat, pitch_of_key(key)});
    give_chords(*passage, seed);
    CHECK((*passage)[1].chords[0].chord == written);
    CHECK(classes_of(chord_at((*passage)[4].chords, {})->all()) == std::set{2, 5, 9});
}

TEST_CASE("the mirror darkens the chords of a major key") {
    const auto minor_share = [](double mirror) {
        double minor = 0;
        for (std::uint64_t seed = 1; seed <= 30; ++seed) {
            const auto passage = empty_passage(Cadence::open);
            give_chords(*passage, seed, {}, mirror);
            for (int bar = 0; bar < 8; ++bar)
                minor += quality_of(*chord_at((*passage)[bar].chords, {})) == ChordQuality::minor ? 1 : 0;
        }
        return minor / (30 * 8);
    };
    CHECK(minor_share(1) > minor_share(0) + 0.2);
}

TEST_CASE("chords make room for a foreign tone wherever it lies") {
    const Scale scale({kMiddleC, Mode::major}, {});
    for (int cents = 0; cents < 1200; cents += 10) {
        ForeignTones foreign;
        foreign.tones.push_back(kMiddleC + Cents{1.0 * cents});
        for (const int root : {0, 5, 7}) {
            BarChords chords;
            chords.push_back({{}, chord_of(root, ChordQuality::major)});
            make_room(chords, nullptr, {}, {}, scale, foreign);
            const Chord* chord = chord_at(chords, {});
            const BarIntonation intonation(scale.key(), {}, Intonation::just, false);
            for (const Pitch tone : chord->tones) {
                const double apart = std::abs(std::remainder(
                    (intonation.sounding(tone, chord, foreign) - foreign.tones[0]).value, 1200));
                CAPTURE(cents, root, tone.value);
                CHECK((apart < 1 || apart > 145));
            }
        }
    }
}

TEST_CASE("every major and minor chord is tuned pure, or as a piano has it") {
    const Key key{pitch_of_key(57), GENERATE(Mode::major, Mode::minor)};
    for (int root = 0; root < 12; ++root) {
        for (const auto& [quality, third] :
             {std::pair{ChordQuality::major, 5.0 / 4}, {ChordQuality::minor, 6.0 / 5}}) {
            const Chord chord = chord_of(root, quality);
            const auto hz = [&](Intonation tuning, std::size_t tone) {
                return frequency_of(
                    BarIntonation(key, {}, tuning, false).sounding(chord.tones[tone], &chord, {}));
            };
            CHECK(hz(Intonation::just, 1) / hz(Intonation::just, 0) == Approx(third).epsilon(1e-5));
            CHECK(hz(Intonation::just, 2) / hz(Intonation::just, 0) == Approx(1.5).epsilon(1e-5));
            CHECK(hz(Intonation::equal, 1) == frequency_of(chord.tones[1]));
        }
    }
}

TEST_CASE("voices keep their common tones, and spread out when they mind roughness") {
    const Scale scale;
    HeardTimbre bright;
    for (int partial = 1; partial <= 7; ++partial) bright.push_back({1.0 * partial, 1.0 / partial});
    ChordVoicing from;
    for (const int key : {48, 52, 55}) from.push_back(pitch_of_key(key));
    const auto voiced = [&](double roughness_k) {
        return lead_voices(
            chord_of(5, ChordQuality::major),
            {scale, {pitch_of_key(43), pitch_of_key(69)}, from, kMiddleC, bright, roughness_k, {}});
    };
    const ChordVoicing close = voiced(0);
    CHECK(std::vector(close.begin(), close.end()) ==
          std::vector{pitch_of_key(48), pitch_of_key(53), pitch_of_key(57)});
    CHECK(voiced(4).back() - voiced(4)[0] > close.back() - close[0]);
}
