#include <algorithm>
#include <sstream>

#include "cli/analyze/analyze.hpp"
#include "hearing/beats/band.hpp"
#include "support/paths.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

struct BeatRow {
    double time = 0;
    int number = 0;
};

std::vector<BeatRow> beat_rows(const std::string& csv) {
    std::istringstream lines(csv.substr(csv.find('\n') + 1));
    std::vector<BeatRow> rows;
    BeatRow row;
    for (char comma = 0; lines >> row.time >> comma >> row.number;) rows.push_back(row);
    return rows;
}

/// The F-measure within 70 ms, from 5 s to the last true beat, as scripts/listening takes it.
double agreement(std::vector<BeatRow> truth, std::vector<BeatRow> found, bool downbeats) {
    constexpr double kWindow = 0.07;
    const double end = truth.back().time + kWindow;
    const auto is_left_out = [&](const BeatRow& row) {
        return row.time < 5 || row.time > end || (downbeats && row.number != 1);
    };
    std::erase_if(truth, is_left_out);
    std::erase_if(found, is_left_out);
    const auto hits = std::count_if(truth.begin(), truth.end(), [&](const BeatRow& row) {
        return std::any_of(found.begin(), found.end(),
                           [&](const BeatRow& other) { return std::abs(other.time - row.time) <= kWindow; });
    });
    return 2.0 * static_cast<double>(hits) / static_cast<double>(truth.size() + found.size());
}

}  // namespace

TEST_CASE("the beats are written with their numbers, alike from a file and a pipe") {
    const Sandbox box;
    const std::vector<double> times = beat_times(96, Seconds{14});
    write_audio(box.path("band.wav"), {{play({}, times, Hz{44100})}, Hz{44100}});
    const Value summary = json_of(box, "cc-analyze band.wav --beats b.csv");
    CHECK(at(summary, "rhythm.tempo_bpm").number() == Approx(96).margin(0.1));
    CHECK(at(summary, "rhythm.meter").number() == 4);
    CHECK(at(summary, "rhythm.time_signature").text() == "4/4");
    CHECK(at(summary, "rhythm.confidence").number() > 0.7);

    CHECK(box.read("b.csv").starts_with("time,beat\n"));
    const std::vector<BeatRow> rows = beat_rows(box.read("b.csv"));
    REQUIRE(rows.size() == times.size() - 1);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        CHECK(rows[i].time == Approx(times[i]).margin(0.02));
        CHECK(rows[i].number == static_cast<int>(i % 4) + 1);
    }
    CHECK(box.must("cat band.wav | cc-analyze - --beats -") == box.read("b.csv"));
}

TEST_CASE("a sound without a beat has no tempo, no meter and an empty list of beats") {
    const Sandbox box;
    for (const Signal& sound : {noise(0.2, Seconds{8}), triad(Seconds{8}), silence(Seconds{0})}) {
        write_audio(box.path("a.wav"), {{sound}});
        const Value summary = json_of(box, "cc-analyze -q a.wav --beats b.csv");
        CHECK(at(summary, "rhythm.tempo_bpm").is(Value::Type::null));
        CHECK(at(summary, "rhythm.meter").is(Value::Type::null));
        CHECK(at(summary, "rhythm.time_signature").is(Value::Type::null));
        CHECK(at(summary, "rhythm.confidence").number() < 0.1);
        CHECK(box.read("b.csv") == "time,beat\n");
    }
}

TEST_CASE("the beats and bars of thirteen real bands are found as often as the manual says") {
    REQUIRE_DATA(data);
    const Sandbox box;
    double clips = 0;
    double beats = 0;
    double downbeats = 0;
    for (const auto& entry : std::filesystem::directory_iterator(data / "recordings/bands")) {
        std::filesystem::path file = entry.path();
        if (file.extension() != ".flac") continue;
        const std::vector<BeatRow> found =
            beat_rows(box.must("cc-analyze --beats - " + shell_word(file.string())));
        const std::vector<BeatRow> truth = beat_rows(read_bytes(file.replace_extension(".beats.csv")));
        ++clips;
        beats += agreement(truth, found, false);
        downbeats += agreement(truth, found, true);
    }
    REQUIRE(clips == 13);
    CHECK(beats / clips == Approx(0.98).margin(0.02));
    CHECK(downbeats / clips == Approx(0.83).margin(0.02));
}
