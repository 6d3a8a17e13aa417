#include <algorithm>

#include "compose/composing.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

constexpr PitchRange kRange{pitch_of_key(60), pitch_of_key(81)};

void give_tune(Passage& passage, std::uint64_t seed, RoleSettings settings = {}) {
    const Character character = default_style().character(seed);
    grow_tune(passage, {default_style(), character, kRange, settings, Seconds{0.6}, {}, false, true},
              Random(seed, 3));
}

/// The mean of what `count` says of each note, over thirty tunes.
template <class Count>
double per_tune(RoleSettings settings, const Count& count) {
    double sum = 0;
    for (std::uint64_t seed = 1; seed <= 30; ++seed) {
        const auto passage = empty_passage(Cadence::closed);
        give_chords(*passage, seed);
        give_tune(*passage, seed, settings);
        for (int bar = 0; bar < passage->bars; ++bar) {
            for (const Note& note : (*passage)[bar].tune) sum += count(note, *passage, bar);
        }
    }
    return sum / 30;
}

}  // namespace

TEST_CASE("in any meter and mode a tune is one line within its range and key, and ends on home") {
    const Metre metre = GENERATE(Metre{4, 4}, Metre{3, 4}, Metre{5, 4}, Metre{7, 8}, Metre{2, 2}, Metre{6, 8},
                                 Metre{12, 8}, Metre{16, 4});
    for (std::uint64_t seed = 1; seed <= 16; ++seed) {
        const auto mode = static_cast<Mode>(seed % kModeNames.size());
        CAPTURE(metre.name(), seed);
        const auto passage = empty_passage(Cadence::final, mode, metre);
        draw_scheme(*passage, default_style().character(seed), Random(seed));
        give_chords(*passage, seed);
        give_tune(*passage, seed);
        BeatTime free = BeatTime::of(-metre.beats());
        int strays = 0;
        for (int bar = -1; bar < passage->bars; ++bar) {
            for (const Note& note : (*passage)[bar].tune) {
                const BeatTime start = metre.length() * bar + note.start;
                CHECK((start >= free && note.length.ticks > 0 && note.start < metre.length() &&
                       kRange.holds(note.pitch)));
                free = start + note.length;
                strays += passage->scale.has(note.pitch) ? 0 : 1;
            }
        }
        CHECK(free == metre.length() * passage->bars);
        CHECK(pitch_class((*passage)[7].tune.back().pitch) == 0);
        if (mode != Mode::major && mode != Mode::minor) CHECK(strays == 0);
    }
}

TEST_CASE("the long notes of a tune are on the chord") {
    const auto is_long = [](const Note& note, const Passage&, int) {
        return note.length >= BeatTime::of(2) && note.start.is_on_beat();
    };
    const auto fits = [&](const Note& note, const Passage& passage, int bar) {
        return is_long(note, passage, bar) &&
               passage.scale.circle().is_among(note.pitch, chord_at(passage[bar].chords, note.start)->all());
    };
    CHECK(per_tune({}, fits) > 0.93 * per_tune({}, is_long));
}

TEST_CASE("density adds notes to a tune, and syncopation holds them over the beat") {
    const auto any = [](const Note&, const Passage&, int) { return 1; };
    CHECK(per_tune({.density = 0.9}, any) > 1.4 * per_tune({.density = 0.1}, any));
    const auto is_held_over = [](const Note& note, const Passage&, int) {
        return !note.start.is_on_beat() && note.end() > BeatTime::of(note.start.whole_beats() + 1);
    };
    CHECK(per_tune({.syncopation = 1}, is_held_over) > 3 * per_tune({.syncopation = 0}, is_held_over) + 1);
}

TEST_CASE("a passage that takes after another comes back note for note, in a new key too") {
    const auto seed = static_cast<std::uint64_t>(GENERATE(range(1, 11)));
    const auto model = empty_passage(Cadence::closed);
    give_chords(*model, seed);
    give_tune(*model, seed);
    const auto again = empty_passage(Cadence::closed);
    take_after(*again, *model, 8, true);
    give_chords(*again, seed + 100);
    give_tune(*again, seed + 100);
    for (int bar = 0; bar < 7; ++bar) CHECK(std::ranges::equal((*again)[bar].tune, (*model)[bar].tune));

    transpose(*again, Scale({pitch_of_key(62), Mode::major}, {}));
    CHECK((*again)[1].tune[0].pitch == (*model)[1].tune[0].pitch + 2 * kSemitone);
    CHECK(pitch_class(chord_at((*again)[0].chords, {})->root()) == 2);
}
