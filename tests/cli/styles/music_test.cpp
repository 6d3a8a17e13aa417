#include <algorithm>
#include <map>
#include <regex>
#include <set>

#include "cli/styles/pieces.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

/// It has several sections and chords, and a tune that lasts to its end.
void check_is_whole(const std::string& report, double seconds) {
    std::set<std::string> sections;
    std::set<long> roots;
    for (const Value& beat : beats_in(report)) {
        sections.insert(beat.find("section")->text());
        roots.insert(std::lround(beat.find("chord")->items().at(0).number()));
    }
    const std::vector<Onset> tune = onsets_in(report, "melody");
    std::set<long> keys;
    for (const Onset& note : tune) keys.insert(note.key());
    CHECK(sections.size() >= 2);
    CHECK(roots.size() >= 3);
    CHECK(keys.size() >= 4);
    REQUIRE(tune.size() >= 20);
    CHECK(tune.back().seconds > 0.6 * seconds);
}

int parallels_in(const std::string& report) {
    const std::vector<Onset> tune = onsets_in(report, "melody");
    const std::vector<Onset> bass = onsets_in(report, "bass");
    int count = 0;
    for (const Onset& low : bass) {
        const Onset* high = onset_by(tune, low.seconds);
        const Onset* high_before = onset_by(tune, low.seconds - 0.1);
        const Onset* low_before = onset_by(bass, low.seconds - 0.1);
        if (high_before == nullptr || low_before == nullptr || low_before->degree() == low.degree()) continue;
        const long interval = (high->key() - low.key()) % 12;
        const bool is_kept = interval == (high_before->key() - low_before->key()) % 12;
        count += is_kept && (interval == 0 || interval == 7) ? 1 : 0;
    }
    return count;
}

/// Empty if the part rests, or if the section only names an earlier one.
std::string notes_of(const Value& section, std::string_view part) {
    const Value* notes = section.find("notes") != nullptr ? section.find("notes")->find(part) : nullptr;
    return notes == nullptr ? "" : notes->text();
}

}  // namespace

TEST_CASE("every style makes a whole piece in a slendro") {
    const StyleBox box;
    box.write("slendro.scl", "slendro\n5\n231.0\n474.0\n717.0\n955.0\n1208.0\n");
    for (const std::string_view name : kStyleNames) {
        CAPTURE(name);
        const std::string report =
            box.report(fmt::format("--preset {0} --duration 70 --scale slendro.scl", name));
        check_is_whole(report, 70);
        double furthest = 0;
        for (const Onset& note : onsets_in(report, "melody")) {
            double apart = HUGE_VAL;
            for (const double degree : {0, 231, 474, 717, 955})
                apart = std::min(apart, std::abs(std::remainder(note.cents - degree, 1208)));
            furthest = std::max(furthest, apart);
        }
        CHECK(furthest < 3);
    }
}

TEST_CASE("every style makes a whole piece for an instrument with stretched partials") {
    const StyleBox box;
    // Partial n lies at 2.1 to the power of log2(n), so the tones repeat after 1284 cents.
    box.write("stretched.toml", R"(format = "conchordal.instrument"
        [body]
        type = "struck"
        [[body.strike]]
        ratios = [1, 2.1, 3.2412, 4.41, 5.5998, 6.8066, 8.0277, 9.261]
        levels = [0, -3, -4.8, -6, -7, -7.8, -8.5, -9]
        decays = [6])");
    box.write("band.toml", R"(spawn = [{ role = "bass", instrument = "stretched.toml" },
        { role = "chord", instrument = "stretched.toml" }, { role = "melody", instrument = "stretched.toml" }])");
    for (const std::string_view name : kStyleNames) {
        CAPTURE(name);
        const std::string report = box.must(fmt::format(
            "cc-render band.toml --duration 70 --set style={} --rate 16000 --set effect=[] --report -",
            name));
        check_is_whole(report, 70);
        CHECK(std::abs(number(beats_in(report).back(), "period") - 1284) < 8);
    }
}

TEST_CASE("a piece in a mode has the tones of that mode, and no others") {
    const StyleBox box;
    for (const auto& [mode, degrees] :
         std::map<std::string, std::set<long>>{{"dorian", {0, 2, 3, 5, 7, 9, 10}},
                                               {"phrygian", {0, 1, 3, 5, 7, 8, 10}},
                                               {"lydian", {0, 2, 4, 6, 7, 9, 11}},
                                               {"mixolydian", {0, 2, 4, 5, 7, 9, 10}},
                                               {"major-pentatonic", {0, 2, 4, 7, 9}},
                                               {"minor-pentatonic", {0, 3, 5, 7, 10}}}) {
        CAPTURE(mode);
        const std::string report = box.report(
            "trio.toml --duration 60 --set style=calm --set rhythm.bpm=120 "
            "--set harmony.mode=" +
            mode);
        std::set<long> heard;
        for (const char* tag : {"melody", "chord", "bass"}) {
            for (const Onset& note : onsets_in(report, tag)) heard.insert(note.degree());
        }
        CHECK(heard == degrees);
    }
}

TEST_CASE("a meter is counted, divided and written as its signature says") {
    const StyleBox box;
    struct Count {
        const char* signature;
        double beats;
        double steps_in_beat;
        const char* in_midi;
    };
    for (const Count& count :
         {Count{"6/8", 2, 3, "6, 3"}, Count{"9/8", 3, 3, "9, 3"}, Count{"12/8", 4, 3, "12, 3"},
          Count{"5/4", 5, 4, "5, 2"}, Count{"7/8", 7, 2, "7, 3"}, Count{"2/2", 2, 8, "2, 1"}}) {
        CAPTURE(count.signature);
        const std::string report =
            box.report(fmt::format("trio.toml --duration 40 --set style=song --set rhythm.bpm=60 "
                                   "--set spawn.melody.density=1 "
                                   "--set 'rhythm.meter=\"{}\"' --parts out.mid --sheet out.musicxml",
                                   count.signature));
        const std::vector<Value> beats = beats_in(report);
        CHECK(number(beats[0], "meter") == count.beats);
        CHECK(std::abs(number(beats[10], "t") - 10) < 0.01);
        int off_the_beat = 0;
        for (const double time : onset_times(report, "melody")) {
            CHECK(std::abs(std::remainder(time, 1 / count.steps_in_beat)) < 0.02);
            off_the_beat += std::abs(std::remainder(time, 1)) > 0.05 ? 1 : 0;
        }
        CHECK(off_the_beat > 0);
        CHECK_THAT(box.must("midicsv out.mid"), contains(fmt::format("Time_signature, {},", count.in_midi)));
        CHECK_THAT(box.read("out.musicxml"),
                   contains(fmt::format("<beat-type>{}<", std::string_view(count.signature).back())));
    }
}

TEST_CASE("a counter line moves where the tune rests, and against it") {
    const StyleBox box;
    box.write("duet.toml", R"(spawn = [{ role = "bass" }, { role = "melody" }, { role = "counter" }])");
    int alone = 0;
    int with_tune = 0;
    int contrary = 0;
    int similar = 0;
    for (int seed = 1; seed <= 4; ++seed) {
        const std::string report = box.report(fmt::format("duet.toml --set style=song --seed {}", seed));
        const std::vector<Onset> tune = onsets_in(report, "melody");
        const std::vector<Onset> line = onsets_in(report, "counter");
        for (std::size_t i = 1; i < line.size(); ++i) {
            const Onset* now = onset_by(tune, line[i].seconds);
            const Onset* before = onset_by(tune, line[i - 1].seconds);
            if (before == nullptr) continue;
            ++(line[i].seconds - now->seconds > 0.1 ? alone : with_tune);
            const long together = (now->key() - before->key()) * (line[i].key() - line[i - 1].key());
            if (together != 0) ++(together < 0 ? contrary : similar);
        }
    }
    CHECK(alone > with_tune);
    CHECK(contrary > 2 * similar);
}

TEST_CASE("the chorale has no parallel fifths or octaves between its outer voices") {
    const StyleBox box;
    box.must(R"(sed 's/^parallels = .*/parallels = 0/' "$SRC"/configs/styles/chorale.toml >careless.toml)");
    int careless = 0;
    for (int seed = 1; seed <= 6; ++seed) {
        CAPTURE(seed);
        const std::string arguments = fmt::format("--preset chorale --seed {}", seed);
        CHECK(parallels_in(box.report(arguments)) == 0);
        careless += parallels_in(box.report(arguments + " --set style=careless.toml"));
    }
    CHECK(careless >= 6);
}

TEST_CASE("songs differ in their endings, fills and bass lines, and a chorus is bigger than its verse") {
    const StyleBox box;
    std::set<std::string> endings;
    std::set<std::string> fills;
    std::set<std::string> bass_rhythms;
    for (int seed = 1; seed <= 8; ++seed) {
        CAPTURE(seed);
        const std::string report = box.report(fmt::format("--preset song --seed {} --take take.toml", seed));
        const Value take = parse_toml(box.read("take.toml"), "take.toml");
        endings.insert(take.find("form")->find("ending")->text());
        for (const Value& section : take.find("section")->items()) {
            // The drums have toms only in fills.
            const std::string drums = notes_of(section, "drums");
            if (const std::size_t tom = drums.find("tom", drums.rfind('|')); tom != std::string::npos)
                fills.insert(drums.substr(tom));
            const std::string bass = notes_of(section, "bass");
            if (section.find("name")->text() != "verse" || bass.empty()) continue;
            bass_rhythms.insert(std::regex_replace(bass.substr(0, bass.find('|')), std::regex("[^ ]*:"), ""));
        }

        // The summed force of all notes in a beat.
        std::map<std::string, double> force;
        std::map<std::string, double> beats;
        std::string section;
        for (const Value& event : events_with(report)) {
            if (event.find("section") != nullptr) ++beats[section = event.find("section")->text()];
            if (event.find("accent") != nullptr) force[section] += number(event, "accent");
        }
        CHECK(force["chorus"] / beats["chorus"] > 1.5 * force["verse"] / beats["verse"]);
    }
    CHECK(endings.size() >= 2);
    CHECK(fills.size() >= 3);
    CHECK(bass_rhythms.size() >= 4);
}
