#include <set>

#include "cli/styles/pieces.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

TEST_CASE("each stock style is listed, and the preset of its name plays in it") {
    const StyleBox box;
    const std::string list = "\n" + box.must("cc-render --list-styles");
    for (const std::string_view name : kStyleNames) {
        CHECK_THAT(list, contains(fmt::format("\n{} ", name)));
        const Outcome dumped = box.run(fmt::format("cc-render --preset {} --dump-config", name));
        CHECK_THAT(dumped.out, contains(fmt::format("style = \"{}\"", name)));
        CHECK(dumped.err.empty());
    }
}

TEST_CASE("a copy of a style sounds the same until it is edited") {
    const StyleBox box;
    box.must(R"(cp "$SRC"/configs/styles/song.toml mine.toml
        cc-render trio.toml --duration 10 --rate 16000 --set style=song -o stock.wav
        cc-render trio.toml --duration 10 --rate 16000 --set style=mine.toml -o copy.wav
        sed -i -e 's/^modes = .*/modes = { phrygian = 1 }/' \
            -e '/^bass = \[/,/^\]/c bass = ["11 11 11 11"]' mine.toml
        cc-render trio.toml --duration 10 --rate 16000 --set style=mine.toml -o edited.wav)");
    CHECK(box.run("cmp stock.wav copy.wav").status == 0);
    CHECK(box.run("cmp stock.wav edited.wav").status == 1);

    const std::string report =
        box.report("trio.toml --duration 30 --set rhythm.bpm=120 --set style=mine.toml");
    CHECK(beats_in(report).front().find("mode")->text() == "phrygian");
    CHECK(onset_times(report, "bass", 3.9, 13.9).size() == 40);
}

TEST_CASE("a bad style file gets the line and the key") {
    const StyleBox box;
    const auto [text, place] = GENERATE(table<const char*, const char*>({
        {"\n\nmodez = 1", "bad.toml:3: unknown key modez"},
        {"\nmodes = { doric = 1 }", "bad.toml:2: unknown key modes.doric"},
        {"\nmodes = { major = 0 }", "bad.toml:2: modes"},
        {"\nintervals = [1, 2]", "bad.toml:2: intervals"},
        {"[character]\n\npace = 9", "bad.toml:3: character.pace"},
        {"[character]\n\npace = [2, 1]", "bad.toml:3: character.pace"},
        {"[character]\n\npace = []", "bad.toml:3: character.pace"},
        {"[patterns]\nbass = [\n'1 - - -',\n'1 q - -']", "bad.toml:4: patterns.bass"},
        {"[patterns]\nchord = []", "bad.toml:2: patterns.chord"},
        {"[[groove]]\nkick = 'x . x .'\nsnare = '. x .'", "bad.toml:3: groove.snare"},
        {"[[fill]]\ngong = 'x'", "bad.toml:2: unknown key fill.gong"},
        {"[[gait]]\nmeter = 3\nafter_1 = [1, 0]", "bad.toml:3: gait.after_1"},
        {"[[form]]\nclosing = ['verse']\ncycle = ['vers']", "bad.toml:3: form.cycle"},
        {"[[section]]\nname = 'a'\nrests = ['tuba']", "bad.toml:3: section.rests"},
        {"[[section]]\nname = 'a'\n[[section]]\nname = 'a'", "bad.toml:4: section.name"},
        {"", "the file has no settings"},
        {"[[meter]]\nmeter = '6/7'", "bad.toml:2: meter.meter"},
    }));
    CAPTURE(text);
    box.write("bad.toml", text);
    const Outcome outcome = box.run("cc-render trio.toml --set style=bad.toml --duration 1 -o out.wav");
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, contains(place));
    CHECK_FALSE(box.exists("out.wav"));
}

TEST_CASE("a style that was stored with version 1 of the format still plays") {
    const StyleBox box;
    const std::string report =
        box.report("trio.toml --duration 40 --set style=\"$SRC\"/tests/stored/style-1.toml");
    const std::vector<Value> beats = beats_in(report);
    CHECK(number(beats.front(), "meter") == 3);
    CHECK(number(beats.front(), "bpm") == 120);
    CHECK(beats.front().find("mode")->text() == "dorian");
    std::set<std::string> sections;
    for (const Value& beat : beats) sections.insert(beat.find("section")->text());
    CHECK(sections == std::set<std::string>{"call", "dance"});
    CHECK(onset_times(report, "melody", 0, 5).empty());
    CHECK(onset_times(report, "bass", 5.9, 11.9).size() == 8);
}

TEST_CASE("the schema of styles passes the stock ones, and marks mistakes") {
    const StyleBox box;
    if (box.run("/usr/bin/python3 -c 'import jsonschema, tomllib'").status != 0)
        SKIP_TEST("needs Python 3.11 with jsonschema");
    const auto passes = [&box](std::string_view files) {
        return box.run(fmt::format(R"(/usr/bin/python3 -c 'import json, jsonschema, sys, tomllib
for name in sys.argv[2:]:
    jsonschema.Draft7Validator(json.load(open(sys.argv[1]))).validate(tomllib.load(open(name, "rb")))
' "$SRC"/share/conchordal/schemas/style.schema.json {})",
                                   files))
                   .status == 0;
    };
    CHECK(passes(R"("$SRC"/configs/styles/*.toml "$SRC"/tests/stored/style-1.toml)"));
    for (const char* mistake : {"character.pace = [1, 9]", "modes.doric = 1", "groove = [{ gong = 'x' }]"}) {
        box.write("bad.toml", mistake);
        CHECK_FALSE(passes("bad.toml"));
    }
}
