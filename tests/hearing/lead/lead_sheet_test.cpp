#include "hearing/pitch/lead_sheet.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "core/random.hpp"
#include "hearing/pitch/bar_grid.hpp"
#include "score/notation.hpp"
#include "support/catch.hpp"

using namespace conchordal;

namespace {

/// Bars of so many beats each, half a second apart from `start`.
std::vector<Beat> beats_of(const std::vector<int>& bars, double start = 0) {
    std::vector<Beat> beats;
    for (const int meter : bars) {
        for (int number = 1; number <= meter; ++number)
            beats.push_back(
                {Seconds{start + 0.5 * static_cast<double>(beats.size())}, Seconds{0.5}, number, meter});
    }
    return beats;
}

KeyFindings in_key(Key key) {
    return {key, {}, 1, {{Seconds{0}, Seconds{1e3}, key}}};
}

ChordSpan held(double start, double end, int root, ChordQuality quality = ChordQuality::major) {
    return {Seconds{start}, Seconds{end}, chord_of(root, quality)};
}

NoteEvent sung(double onset, double offset, int key) {
    return {Seconds{onset}, Seconds{offset}, key};
}

std::string tune_of(const LeadSheet& sheet) {
    return join_bars(write_notes(sheet.sections.at(0).notes.at(kTunePart), {sheet.key, sheet.metre}));
}

std::string chords_of(const LeadSheet& sheet) {
    return join_bars(write_chords(sheet.sections.at(0).chords, {sheet.key, sheet.metre}));
}

}  // namespace

TEST_CASE("a loose waltz with a pickup is written as it was meant, and spelled by its key") {
    const LeadSheet sheet = make_lead_sheet(
        {in_key({pitch_of_key(70), Mode::major}),
         beats_of({3, 3}, 1),
         {held(0.95, 2.45, 10), held(2.45, 3.55, 3), held(3.55, 4.3, 5, ChordQuality::dominant_seventh)},
         {sung(0.53, 0.9, 65), sung(0.96, 1.7, 70), sung(1.8, 2, 72), sung(2.03, 2.4, 74),
          sung(2.52, 3.45, 75)}});
    CHECK(sheet.metre == Metre{3, 4});
    CHECK(sheet.bpm == 120);
    CHECK(sheet.key.home == pitch_of_key(58));
    CHECK(chords_of(sheet) == "? | Bb | Eb . F7");
    CHECK(tune_of(sheet) == "r:2 F4:1 | Bb4:1.5 C5:0.5 D5:1 | Eb5:2 r:1");
}

TEST_CASE("a change of key or of metre starts a section, which says only what differs") {
    HeardSong song{in_key({}), beats_of({4, 4, 4, 2, 4, 4, 4, 4}), {held(0, 15, 0)}, {}};
    song.keys.spans = {{Seconds{0}, Seconds{11.2}, Key{}},
                       {Seconds{11.2}, Seconds{15}, {pitch_of_key(62), Mode::minor}}};
    const std::vector<Section> sections = make_lead_sheet(song).sections;
    REQUIRE(sections.size() == 4);
    CHECK((sections[0].bars == 3 && !sections[0].metre && !sections[0].home && !sections[0].bpm));
    CHECK((sections[1].bars == 1 && sections[1].metre == Metre{2, 4}));
    CHECK((sections[3].bars == 2 && sections[3].mode == Mode::minor));
    CHECK(sections[3].notes.empty());
}

TEST_CASE("the pulse of a free tune is that of its notes") {
    std::vector<Seconds> onsets;
    for (const double beat : {0.0, 1.0, 2.0, 2.5, 3.0, 4.0, 6.0, 7.0, 7.5, 8.0})
        onsets.push_back(Seconds{1 + beat * 0.625});
    CHECK(60 / pulse_of(onsets).period.value == Approx(96).margin(0.3));
}

TEST_CASE("any beats, chords and tune give bars that can be written and read") {
    Random random(5);
    for (int round = 0; round < 300; ++round) {
        CAPTURE(round);
        HeardSong song{in_key({}), {}, {}, {}};
        for (double time = random.uniform(0, 9); song.beats.empty() || random.uniform(0, 1) < 0.95;) {
            const int meter = static_cast<int>(random.uniform(2, 8));
            song.beats.push_back({Seconds{time}, Seconds{random.uniform(0.25, 1.2)},
                                  static_cast<int>(random.uniform(1, meter + 1)), meter, 1,
                                  round % 2 == 0 ? 4 : 8, round % 2 != 0});
            time += random.uniform(0.25, round % 5 == 0 ? 6 : 1.2);
        }
        for (double time = random.uniform(0, 9); song.tune.empty() || random.uniform(0, 1) < 0.95;) {
            const double length = random.uniform(0.05, 1.5);
            song.tune.push_back(sung(time, time + length, static_cast<int>(random.uniform(40, 80))));
            if (round % 3 > 0) song.chords.push_back(held(time, time + length, song.tune.back().midi % 12));
            time += length + std::max(random.uniform(-1, 1), 0.0);
        }
        const LeadSheet sheet = make_lead_sheet(song);
        for (const Section& section : sheet.sections) {
            const NotationContext context{Key{}, section.metre.value_or(sheet.metre)};
            const WrittenNotes& notes = section.notes.at(kTunePart);
            const std::string text = join_bars(write_notes(notes, context));
            SignBudget budget;
            REQUIRE(std::ssize(notes) == section.bars);
            REQUIRE(context.metre.beats() <= kMostBeatsInBar);
            REQUIRE((read_notes({text, {}, ""}, context, budget) == notes));
        }
    }
}
