#include "score/notation.hpp"

#include <algorithm>
#include <map>

#include "core/random.hpp"
#include "music/chord_names.hpp"
#include "music/spelling.hpp"
#include "support/catch.hpp"

namespace conchordal {
namespace {

using test::contains;

NotationText text_of(std::string_view text) {
    return {text, {std::make_shared<const std::string>("a.toml"), 10}, "here"};
}

WrittenNotes notes_in(std::string_view text, const NotationContext& context = {}) {
    SignBudget budget;
    return read_notes(text_of(text), context, budget);
}

WrittenChords chords_in(std::string_view text, const NotationContext& context = {}) {
    SignBudget budget;
    return read_chords(text_of(text), context, budget);
}

Note note(double start, double length, double key, double accent = 1) {
    const auto exact = [](double beats) { return BeatTime{std::llround(beats * BeatTime::kTicksPerBeat)}; };
    return {exact(start), exact(length), Pitch{std::round(100 * key)}, accent};
}

ChordChange change(int halves, std::string_view symbol) {
    return {BeatTime::of(halves, 2), parse_chord(symbol, {})};
}

NotationContext random_context(Random& random) {
    constexpr std::array<Metre, 6> kMetres{{{4, 4}, {3, 4}, {6, 8}, {7, 8}, {1, 4}, {13, 8}}};
    return {{pitch_of_key(48 + static_cast<int>(random.below(12))), static_cast<Mode>(random.below(8))},
            kMetres[random.below(kMetres.size())],
            random.below(3) == 0};
}

BeatTime random_step(Random& random) {
    constexpr std::array<int, 8> kParts{1, 2, 2, 4, 3, 5, 7, 20160};
    return BeatTime::of(1 + static_cast<std::int64_t>(random.below(6)), kParts[random.below(kParts.size())]);
}

WrittenNotes random_notes(Random& random, Metre metre) {
    const std::size_t count = 1 + random.below(6);
    const BeatTime end = metre.length() * static_cast<std::int64_t>(count);
    std::vector<std::vector<Note>> bars(count);
    std::map<Pitch, BeatTime> free_from;
    for (BeatTime place; place < end; place += random.below(3) == 0 ? BeatTime{} : random_step(random)) {
        const Pitch pitch{3600 + 100.0 * static_cast<double>(random.below(12)) +
                          (random.below(9) == 0 ? 50 : 0)};
        if (free_from[pitch] > place || random.below(4) == 0) continue;
        free_from[pitch] = std::min(end, place + random_step(random));
        const double accent = random.below(2) == 0 ? 1 : static_cast<double>(1 + random.below(200)) / 100.0;
        const std::int64_t bar = place.ticks / metre.length().ticks;
        bars[static_cast<std::size_t>(bar)].push_back(
            {place - metre.length() * bar, free_from[pitch] - place, pitch, accent});
    }
    for (std::vector<Note>& bar : bars) std::ranges::sort(bar, comes_before);
    WrittenNotes notes(bars.begin(), bars.end());
    if (random.below(3) == 0) notes.insert(notes.begin(), std::nullopt);
    return notes;
}

}  // namespace

TEST_CASE("notes have pitches, lengths, rests, brackets, accents and ties") {
    const WrittenNotes expected{std::vector{note(0, 1, 69), note(1, 0.5, 72.14), note(2, 1.0 / 3, 64, 0.8),
                                            note(3, 3, 60), note(3, 1, 64, 0.6)},
                                std::vector{note(2, 2, 58, 1.2), note(2, 2, 62, 1.2)}, std::nullopt,
                                std::vector<Note>{}, std::vector<Note>{}};
    CHECK(notes_in("A4:1 C5+14c:0.5 r:1/2 E4:1/3@0.8 r:2/3 [C4~ E4@0.6]:1 |\n C4:2 [D4 B♭3]:2@1.2 | ? | r:4 "
                   "| % |") == expected);
    CHECK(notes_in("| C4:4 |\r\n| D4:4 || E4:4") == notes_in("C4:4|D4:4|E4:4"));
    CHECK(notes_in("C4:2 ~ C4:2~ | C4~:1 C4:1~C4:2") ==
          WrittenNotes{std::vector{note(0, 8, 60)}, std::vector<Note>{}});
    CHECK(notes_in("[C4 E4]:2~ [C4 F4]:2") ==
          WrittenNotes{std::vector{note(0, 4, 60), note(0, 2, 64), note(2, 2, 65)}});
    CHECK(notes_in(" \n").empty());
}

TEST_CASE("drums go by name, and a repeated bar is a percent sign") {
    const NotationContext kit{{}, {2, 4}, true};
    const std::vector bar{note(0, 0.5, 36), note(0, 0.5, 42), note(1, 1, 51, 0.5)};
    CHECK(notes_in("[kick hat]:1/2 r:1/2 ride:1@0.5 | %", kit) == WrittenNotes{bar, bar});
    CHECK(join_bars(write_notes({bar, bar}, kit)) == "[kick hat]:0.5 r:0.5 ride:1@0.5 | %");
}

TEST_CASE("chords share their bar") {
    const WrittenChords expected{std::vector{change(0, "Am")},
                                 std::vector{change(0, "Dm"), change(6, "E7")},
                                 std::vector{change(0, "Dm"), change(6, "E7")},
                                 std::vector{change(0, "E7"), change(4, "N.C.")},
                                 std::nullopt,
                                 std::vector{change(0, "G/B"), change(3, "[A3 C4+50c]/A2")}};
    CHECK(chords_in("vi | Dm . . E7 | % | . N.C. | ? | G/B:1.5 [A3 C4+50c]/A2:2.5") == expected);
    CHECK(join_bars(write_chords(expected, {})) ==
          "Am | Dm . . E7 | Dm . . E7 | E7 N.C. | ? | G/B . . [A3 C#4-50c]/A2 . . . .");
}

TEST_CASE("a motif counts from its start, whatever its bar lines") {
    CHECK(read_motif("r:1 C4:2~ | C4:1 D4:5", {}) == std::vector{note(1, 3, 60), note(4, 5, 62)});
    CHECK_THROWS_WITH(read_motif("r:4", {}), contains("has 0 notes"));
    CHECK_THROWS_WITH(read_motif("C4:4 | ?", {}), contains("no bar to grow"));
}

TEST_CASE("a mistake in the notation gets its line, its bar and a remedy") {
    CHECK_THROWS_WITH(notes_in("C4:4 |\nC4:4 |\n  C4:1 D4:2.5"),
                      "a.toml:12: here, bar 3: it has 3.5 beats, but a bar of 4/4 has 4: add 0.5");
    CHECK_THROWS_WITH(chords_in("C | F\n| am"),
                      "a.toml:11: here, bar 3: unknown chord \"am\": did you mean Am?");
    const std::vector<std::pair<std::string, std::string>> mistakes{{"C4", "has no length"},
                                                                    {"C:4", "unknown pitch \"C\""},
                                                                    {"C4:0", "is no length"},
                                                                    {"C4:-4", "is no length"},
                                                                    {"C4:2.", "is no length"},
                                                                    {"C4:0.333", "a fraction such as 1/3"},
                                                                    {"C4:4@3", "is no accent"},
                                                                    {"[C4 E4:4", "unknown pitch"},
                                                                    {"[C4 E4", "has no ]"},
                                                                    {"[C4 C4]:4", "twice"},
                                                                    {"C4:2~ D4:2", "another pitch"},
                                                                    {"C4:4~", "no written bar"},
                                                                    {"C4:4~ | ?", "left to grow"},
                                                                    {"C4:4 | | C4:4", "it is empty"},
                                                                    {"%", "no bar comes before"},
                                                                    {"C4:2 ?", "whole bar"},
                                                                    {"kick:4", "is a drum"},
                                                                    {"r:2~ r:2", "cannot be tied"},
                                                                    {"C4:2~ C4:2@0.5", "struck once"},
                                                                    {"A9:4", "unknown pitch"}};
    for (const auto& [text, advice] : mistakes) CHECK_THROWS_WITH(notes_in(text), contains(advice));
    CHECK_THROWS_WITH(notes_in("snar:4", {{}, {}, true}), contains("did you mean snare?"));
    CHECK_THROWS_WITH(chords_in("? | . C"), contains("no chord is written before"));
    CHECK_THROWS_WITH(chords_in("C:2 G"), contains("or to none"));
}

TEST_CASE("the notation's limits are refused") {
    std::string crowded;
    for (int i = 0; i < 128; ++i) crowded += "C4:1/32 ";
    CHECK(notes_in(crowded).size() == 1);
    CHECK_THROWS_WITH(notes_in("[C4 D4]" + crowded.substr(2)), contains("129 notes: expected at most 128"));
    std::string repeats;
    for (int i = 0; i < kMostBars; ++i) repeats += "|%";
    CHECK_THROWS_WITH(chords_in("C" + repeats), contains("too many bars"));
    SignBudget nearly_spent;
    REQUIRE(nearly_spent.spend(kMostWrittenSigns - 1000));
    CHECK_THROWS_WITH(read_notes(text_of(crowded + repeats), {}, nearly_spent),
                      contains("counting every repeat"));
}

TEST_CASE("any notes in which no pitch overlaps itself read back equal") {
    for (std::uint64_t seed = 0; seed < 1000; ++seed) {
        Random random(seed);
        const NotationContext context = random_context(random);
        const WrittenNotes notes = random_notes(random, context.metre);
        const std::string text = join_bars(write_notes(notes, context));
        CAPTURE(seed, text);
        const WrittenNotes again = notes_in(text, context);
        REQUIRE(again == notes);
        REQUIRE(join_bars(write_notes(again, context)) == text);
    }
}

TEST_CASE("any changes of chord read back equal") {
    for (std::uint64_t seed = 0; seed < 1000; ++seed) {
        Random random(seed);
        const NotationContext context = random_context(random);
        WrittenChords chords(1 + random.below(9));
        for (auto& bar : chords) {
            if (random.below(6) == 0) continue;
            std::vector<ChordChange>& changes = bar.emplace();
            for (BeatTime place; place < context.metre.length() && changes.size() < kMostChordsInBar;
                 place += random_step(random)) {
                const Chord chord =
                    chord_of(static_cast<int>(random.below(12)), static_cast<ChordQuality>(random.below(10)));
                changes.push_back({place, random.below(8) == 0 ? std::nullopt : std::optional(chord)});
            }
        }
        const std::string text = join_bars(write_chords(chords, context));
        CAPTURE(seed, text);
        REQUIRE(chords_in(text, context) == chords);
    }
}

}  // namespace conchordal
