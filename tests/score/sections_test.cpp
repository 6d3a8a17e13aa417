#include "score/formats/sections.hpp"

#include "music/spelling.hpp"
#include "settings/formats/assignment.hpp"
#include "settings/formats/descriptor.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

namespace conchordal {
namespace {

using test::contains;
using namespace std::string_literals;

SectionContext band() {
    return {{pitch_of_key(57), Mode::minor},
            {},
            {{"bass", "", 0, false}, {"melody", "", 0, false}, {"drums", "", 0, true}}};
}

Value tables_in(std::string_view toml, const std::string& name = "a.toml") {
    return *parse_toml(toml, name).find("section");
}

std::vector<Section> sections_in(std::string_view toml, const std::string& name = "a.toml") {
    return read_sections(tables_in(toml, name), band());
}

std::string notes_text(const Section& section, const std::string& part) {
    return join_bars(write_notes(section.notes.at(part), band().notation(section, part)));
}

std::string key_of(const std::string& keys) {
    const std::optional<Key> key = written_key(tables_in("[[section]]\n" + keys));
    return key ? key_name(*key) : "none";
}

std::string track_of(const std::string& events) {
    const std::string body = events + "\0\xFF\x2F\0"s;
    return "MTrk\0\0\0"s + static_cast<char>(body.size()) + body;
}

constexpr std::string_view kTake = R"(
[[section]]
name = "verse"
bars = 4
home = "Bb3"
mode = "major"
bpm = 96.5
meter = "6/8"
phrase = 2
tension = [0.2, 0.5]
parts = ["bass", "melody"]
chords = "Bb | Ebmaj7 F7/A"
notes.bass = "Bb1:2 | %"
notes.melody = "D5:1 Eb5:1/3 F5:2/3~ | F5:2 | ? | r:2"

[[section]]
until = 61.25
home = 432
tension = 0.9
notes.drums = """
[kick hat]:0.5 hat:0.5@0.6 [snare hat]:0.5 hat:0.5@0.6 [kick hat]:1 [snare open]:1 |
[kick crash]:1 [snare hat]:0.5 hat:0.5@0.6 high-tom:1 low-tom:1
"""

[[section]]
name = "verse"
bpm = ""
parts = ["melody"]
notes.bass = ""

[[section]]
name = "verse"
until = 90
chords = "Gm"
)";

}  // namespace

TEST_CASE("sections are written as a musician typed them") {
    const std::vector<Section> sections = sections_in(kTake);
    CHECK(write_sections(sections, band()) == kTake);
    REQUIRE(sections.size() == 4);
    CHECK(sections[0].metre == Metre{6, 8});
    CHECK(sections[1].home == Hz{432});
    CHECK(!sections[1].bars);
    CHECK(!sections[2].bpm);
    CHECK(sections[2].notes.size() == 1);
    CHECK(sections[2].chords == sections[0].chords);
    CHECK(sections[3].bpm == 96.5);
    CHECK(sections[3].notes == sections[0].notes);
    CHECK(!sections[3].bars);
}

TEST_CASE("a home between the keys of the piano reads back as the very same number") {
    Section section;
    for (const double hz : {220.0, 261.6255653005986, 216.00000000000003, 1000.0 / 3}) {
        section.home = Hz{hz};
        CHECK(sections_in(write_sections({&section, 1}, band()))[0].home == section.home);
    }
}

TEST_CASE("a return reads numerals in its own key, is cut to its bars, and ends in its own time") {
    const std::vector<Section> sections = sections_in(R"(section = [
        { name = "a", until = 10, chords = "i | V | iv", notes.melody = "A4:4 | B4:4~ | B4:4" },
        { name = "a", bars = 2, home = "B3" }, { name = "a" }, { bars = 1 }, {}])");
    CHECK(join_bars(write_chords(sections[1].chords, band().notation(sections[1]))) == "Bm | F#");
    CHECK(notes_text(sections[1], "melody") == "A4:4 | B4:4");
    CHECK(!sections[2].until);
    CHECK(!sections[2].home);
    CHECK(!sections[4].bars);
}

TEST_CASE("a mistake in a section gets its line") {
    const std::vector<std::pair<std::string, std::string>> mistakes{
        {"name = 'verse'\nnotes.melody = '''\nA4:4 |\nA4:3\n'''",
         "a.toml:5: section \"verse\", notes.melody, bar 2: it has 3"},
        {"chords = '''C |\nH'''", "a.toml:3: section 1, chords, bar 2: unknown chord \"H\""},
        {"cords = 'C'", "a.toml:2: unknown key section.cords: did you mean chords?"},
        {"notes.melodi = 'A4:4'",
         "a.toml:2: section 1, notes: no part has the tag \"melodi\": did you mean melody?"},
        {"parts = ['base']", "a.toml:2: section.parts: no part has the tag \"base\": did you mean bass?"},
        {"notes = 'A4:4'", "expected a text for each tag"},
        {"bars = 1\nchords = 'C | G'", "a.toml:3: section 1, chords, bar 2: the section ends with bar 1"},
        {"bars = 1\nuntil = 3", "both bars and until"},
        {"until = 9\n[[section]]\nuntil = 8", "a.toml:4: section 2: until = 8: expected a time after 9 s"},
        {"meter = '17/4'", "expected 1 to 16 beats"},
        {"mode = 'dorien'", "did you mean dorian?"},
        {"name = 'a'\nbars = 60000\n[[section]]\nname = 'a'", "too many bars"},
        {"name = 'a'\nnotes.bass = 'A2:4'\n[[section]]\nname = 'a'\nmeter = 3",
         "section 2 (\"a\" again), notes.bass, bar 1"}};
    for (const auto& [keys, message] : mistakes)
        CHECK_THROWS_WITH(sections_in("[[section]]\n" + keys), contains(message));
}

TEST_CASE("sections pass through a table of settings, --set and a dump") {
    Value tree = parse_toml(kTake, "a.toml");
    apply_assignment(tree, "section.1.parts=bass,drums", {});
    apply_assignment(tree, "section.verse.0.chords=I | IV", {});
    Value raw;
    ParameterTable table;
    declare_sections(table, raw);
    CHECK(table.dump().entries().empty());
    table.read(tree);
    const std::string take = write_sections(read_sections(raw, band()), band());
    CHECK_THAT(take, contains("parts = [\"bass\", \"drums\"]") && contains("chords = \"Bb | Eb\""));
    CHECK(write_sections(sections_in(to_toml(table.dump())), band()) == take);
    CHECK(members_of(*table.find("section")).find("chords") != nullptr);
}

TEST_CASE("written chords and notes suggest their key") {
    CHECK(key_of("chords = 'Am | G | F | Dm E7'") == "A minor");
    CHECK(key_of("chords = 'C | G | Am | F'") == "C major");
    CHECK(key_of("chords = 'Cm7 | F7 | Bbmaj7 | %'") == "Bb major");
    CHECK(key_of("chords = 'G | F | C | G'") == "G mixolydian");
    CHECK(key_of("notes.melody = 'F#4:2 G4:1 A4:1 | A4:1 G4:1 F#4:1 E4:1 | D4:2 E4:1 F#4:1 | E4:2 D4:2'") ==
          "D major");
    CHECK(key_of("chords = 'I | V'\nnotes.drums = 'kick:4'") == "none");
    CHECK(key_of("home = 'D4'\nchords = 'D | A'") == "none");
}

TEST_CASE("notes come from the MIDI track of their name, rounded and cut to the section") {
    // 96 ticks to the quarter: a late, short quarter, a triplet, and a note across the bar line.
    const std::string tune =
        track_of("\0\xFF\3\6Melody"s + "\3\x90\x45\x50\x54\x45\0"s + "\x09\x47\x50\x20\x47\0"s +
                 "\0\x48\x28\x20\x48\0"s + "\0\x4A\x50\x20\x4A\0"s + "\x60\x4C\x50\x81\x40\x4C\0"s);
    const std::string low = track_of("\0\xFF\3\3low\0\x91\x2D\x50\x60\x2D\0"s);
    const test::Sandbox sandbox;
    sandbox.write("two.mid", "MThd\0\0\0\6\0\1\0\2\0\x60"s + tune + low);
    sandbox.write("one.mid", "MThd\0\0\0\6\0\0\0\1\0\x60"s + low);
    const std::string name = sandbox.path("a.toml").string();
    const std::vector<Section> sections = sections_in(
        "section = [{ notes = { melody = 'two.mid', bass = 'one.mid' } }, { bars = 1, notes.melody = "
        "'two.mid' }]",
        name);
    CHECK(notes_text(sections[0], "melody") == "A4:1 B4:1/3 C5:1/3@0.5 D5:1/3 r:1 E5:1~ | E5:1 r:3");
    CHECK(notes_text(sections[0], "bass") == "A2:1 r:3");
    CHECK(notes_text(sections[1], "melody") == "A4:1 B4:1/3 C5:1/3@0.5 D5:1/3 r:1 E5:1");
    CHECK_THROWS_WITH(sections_in("[[section]]\nnotes.bass = 'two.mid'", name),
                      contains("none is called bass"));
    CHECK_THROWS_WITH(sections_in("[[section]]\nnotes.bass = 'no.mid'", name),
                      contains("a.toml:2: section 1, notes.bass"));
}

TEST_CASE("a MIDI file's pickup ends the first bar, and a bend that holds is part of the pitch") {
    const std::string pickup = "\0\xFF\x58\4\1\2\x18\x08"s + "\0\xE0\0\x50\0\x90\x45\x50\x60\x45\0"s;
    const std::string bar = "\0\xFF\x58\4\4\2\x18\x08"s + "\0\xE0\0\x43\0\x90\x48\x50\x83\0\x48\0"s;
    const test::Sandbox sandbox;
    sandbox.write("a.mid", "MThd\0\0\0\6\0\0\0\1\0\x60"s + track_of(pickup + bar));
    const std::vector<Section> sections =
        sections_in("[[section]]\nnotes.melody = 'a.mid'", sandbox.path("a.toml").string());
    CHECK(notes_text(sections[0], "melody") == "r:3 Bb4-50c:1 | C5:4");
}

}  // namespace conchordal
