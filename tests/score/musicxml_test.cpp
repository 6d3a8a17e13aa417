#include "score/formats/musicxml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <regex>

#include "core/random.hpp"
#include "score/engraving/note_values.hpp"
#include "score/engraving/staves.hpp"
#include "score/formats/sections.hpp"
#include "settings/formats/descriptor.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

namespace conchordal {
namespace {

using test::contains;

Score score_of(std::string_view toml) {
    Score score{"Song & dance",
                0.5,
                {{"bass", "", 33, false},
                 {"drums", "kit", 0, true},
                 {"chord", "", 0, false},
                 {"melody", "", 73, false}},
                {}};
    score.sections = read_sections(*parse_toml(toml, "a.toml").find("section"), {{}, {}, score.parts});
    return score;
}

/// Without the white space between its tags.
std::string sheet_of(std::string_view toml) {
    const test::Sandbox sandbox;
    write_musicxml(score_of(toml), sandbox.path("a.musicxml").string());
    return std::regex_replace(sandbox.read("a.musicxml"), std::regex("\n *"), "");
}

/// As LilyPond writes rhythm: "4. 8~ [8 8] r4", and "8/3" in a triplet.
std::string rhythm_of(std::string_view bar, Metre metre = {}) {
    SignBudget budget;
    const WrittenNotes notes = read_notes({bar, {}, ""}, {{}, metre, false}, budget);
    std::string text;
    for (const NoteValue& value : note_values(slice_bars(notes, metre)[0], metre, false)) {
        const Beam beam = value.beams.empty() ? Beam::goes_on : value.beams[0];
        text += fmt::format("{}{}{}{}{}{}{}{}", text.empty() ? "" : " ", beam == Beam::begins ? "[" : "",
                            value.notes.empty() ? "r" : "", value.unit, value.is_dotted ? "." : "",
                            value.tuplet ? fmt::format("/{}", value.tuplet->actual) : "",
                            !value.notes.empty() && value.notes[0].goes_on ? "~" : "",
                            beam == Beam::ends ? "]" : "");
    }
    return text;
}

std::string clefs_for(const std::string& part, const std::string& notes) {
    const Score score = score_of(fmt::format("[[section]]\nnotes.{} = '{}'", part, notes));
    std::string text;
    for (const Clef& clef : clefs_of(score, *std::ranges::find(score.parts, part, &ScorePart::name)))
        text += fmt::format("{}{}", clef.sign, clef.octave != 0 ? "8" : "");
    return text;
}

}  // namespace

TEST_CASE("notes are tied so that the beats and the middle of the bar show") {
    CHECK(rhythm_of("C4:1.5 C4:1.5 C4:1") == "4. 8~ 4 4");
    CHECK(rhythm_of("C4:0.5 C4:1 C4:1 C4:1.5") == "8 4 8~ 8 4.");
    CHECK(rhythm_of("C4:1 C4:2 C4:1") == "4 2 4");
    CHECK(rhythm_of("C4:1 C4:3") == "4 2.");
    CHECK(rhythm_of("C4:0.75 C4:0.75 C4:2.5") == "[8. 16~] [8 8~] 2");
    CHECK(rhythm_of("C4:1.75 C4:0.25 C4:0.5 C4:0.5 C4:0.5 C4:0.5") == "4~ [8. 16] [8 8 8 8]");
    CHECK(rhythm_of("C4:1.5 C4:1.5", {3, 4}) == "4. 8~ 4");
    CHECK(rhythm_of("C4:2/3 C4:2/3 C4:1/3 C4:1/3", {6, 8}) == "4 8~ [8 8 8]");
    CHECK(rhythm_of("C4:3", {9, 8}) == "2.~ 4.");
    CHECK(rhythm_of("C4:5", {5, 4}) == "2.~ 2");
    CHECK(rhythm_of("C4:1 C4:1 C4:1 C4:1 C4:1 C4:1 C4:1", {7, 8}) == "[8 8] [8 8] [8 8 8]");
}

TEST_CASE("rests keep to their own grid") {
    CHECK(rhythm_of("C4:0.5 r:3.5") == "8 r8 r4 r2");
    CHECK(rhythm_of("C4:1 r:2 C4:1") == "4 r4 r4 4");
    CHECK(rhythm_of("r:2 C4:1", {3, 4}) == "r4 r4 4");
    CHECK(rhythm_of("C4:1/3 r:5/3", {6, 8}) == "8 r8 r8 r4.");
    CHECK(rhythm_of("r:4") == "r0");
}

TEST_CASE("thirds and fifths of a beat are tuplets") {
    CHECK(rhythm_of("C4:1/3 C4:1/3 C4:1/3 C4:2/3 C4:1/3 C4:2/3 C4:2/3 C4:2/3") ==
          "[8/3 8/3 8/3] 4/3 8/3 4/3 4/3 4/3");
    CHECK(rhythm_of("C4:6/5 C4:4/5", {2, 4}) == "4~ 16/5 4/5");
}

TEST_CASE("the printed values of any bar add up to it") {
    constexpr std::array<Metre, 8> kMetres{
        {{4, 4}, {3, 4}, {6, 8}, {7, 8}, {2, 2}, {13, 8}, {7, 16}, {12, 8}}};
    constexpr std::array<int, 10> kParts{1, 2, 2, 4, 4, 3, 6, 5, 7, 64};
    for (std::uint64_t seed = 0; seed < 2000; ++seed) {
        Random random(seed);
        const Metre metre = kMetres[random.below(kMetres.size())];
        std::vector<Note> bar;
        for (BeatTime place; place < metre.length();) {
            const BeatTime length = BeatTime::of(1 + static_cast<std::int64_t>(random.below(5)),
                                                 kParts[random.below(seed % 2 == 0 ? 7 : 10)]);
            if (random.below(4) != 0)
                bar.push_back({place, std::min(length, metre.length() - place), kMiddleC});
            place += length;
        }
        WrittenNotes notes{bar};
        round_to_printable(notes, metre);
        CAPTURE(seed, metre.name(), write_notes(notes, {{}, metre, false}));
        double quarters = 0;
        for (const NoteValue& value : note_values(slice_bars(notes, metre)[0], metre, false)) {
            const double scale =
                value.tuplet ? static_cast<double>(value.tuplet->normal) / value.tuplet->actual : 1;
            quarters += value.unit == 0 ? 4.0 * metre.count / metre.unit
                                        : scale * (value.is_dotted ? 6.0 : 4.0) / value.unit;
        }
        REQUIRE(quarters == Approx(4.0 * metre.count / metre.unit).epsilon(1e-9));
    }
}

TEST_CASE("a part gets the clefs that its range asks for") {
    CHECK(clefs_for("melody", "C4:2 A5:2") == "G");
    CHECK(clefs_for("melody", "G2:2 C4:2") == "F");
    CHECK(clefs_for("bass", "E1:2 G2:2") == "F8");
    CHECK(clefs_for("chord", "[C3 G3 E4 C5]:4") == "GF");
    CHECK(clefs_for("chord", "[B3 D4 G4]:2 [G3 B3 E4]:2") == "G");
    CHECK(clefs_for("drums", "kick:4") == "percussion");
}

TEST_CASE("a sheet has the key, the meter, the tempo, the marks and the chords") {
    const std::string sheet = sheet_of(R"(section = [
        { name = "verse", bars = 2, home = "F3", bpm = 96, chords = "A#maj7 A7/C# | N.C.", notes.melody = "A#4:2 Db5:2~ | Db5:4" },
        { bars = 1, home = "E3", mode = "dorian", meter = "6/8", bpm = 60, notes.drums = "[kick hat]:2" }])");
    for (
        const char* part :
        {"<work-title>Song &amp; dance</work-title>", R"(<score-part id="P1"><part-name>Melody</part-name>)",
         R"(<score-part id="P4"><part-name>Drums</part-name>)", "<divisions>2</divisions>",
         "<fifths>-1</fifths><mode>major</mode>", "<fifths>2</fifths><mode>dorian</mode>",
         "<beats>6</beats><beat-type>8</beat-type>", "<rehearsal>Verse</rehearsal>", ">Swing</words>",
         "<beat-unit-dot /><per-minute>60</per-minute>", R"(<sound tempo="90.00" />)",
         R"(<root-step>B</root-step><root-alter>-1</root-alter></root><kind text="maj7">major-seventh</kind>)",
         "<bass-step>C</bass-step><bass-alter>1</bass-alter>", "<words>N.C.</words>",
         "<step>B</step><alter>-1</alter><octave>4</octave>",
         R"(<step>C</step><alter>1</alter><octave>5</octave></pitch><duration>8</duration><tie type="stop" />)",
         "<midi-unpitched>43</midi-unpitched>", "<notehead>x</notehead>", "light-heavy"})
        CHECK_THAT(sheet, contains(part));
}

}  // namespace conchordal
