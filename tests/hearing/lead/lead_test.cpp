#include <algorithm>
#include <cmath>
#include <cstring>
#include <string>
#include <vector>

#include "hearing/harmony/music.hpp"
#include "hearing/pitch/lead/lead_notes.hpp"
#include "hearing/pitch/lead/lead_tracker.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

std::vector<LeadFrame> line_of(Samples signal, Hz rate = kMusicRate, std::size_t block = 4096) {
    std::vector<LeadFrame> line;
    LeadTracker tracker(rate, [&line](const LeadFrame& frame) { line.push_back(frame); });
    for (std::size_t done = 0; done < signal.size(); done += block)
        tracker.hear(signal.subspan(done, std::min(block, signal.size() - done)));
    tracker.finish();
    return line;
}

std::vector<int> keys_of(const std::vector<NoteEvent>& notes) {
    std::vector<int> keys(notes.size());
    std::ranges::transform(notes, keys.begin(), &NoteEvent::midi);
    return keys;
}

/// A frame for each MIDI number, with 0 for a rest.
std::vector<LeadFrame> drawn(const std::vector<double>& pitches) {
    std::vector<LeadFrame> line;
    for (const double pitch : pitches) {
        line.push_back({kLeadHop * static_cast<double>(line.size()), {}});
        if (pitch > 0) line.back().pitch = kSemitone * pitch;
    }
    return line;
}

}  // namespace

TEST_CASE("a tune alone is followed to 15 cents over its whole range, and rests are empty") {
    for (const Hz rate : {kMusicRate, Hz{48000}}) {
        const std::vector<std::vector<int>> tune{{41}, {52}, {}, {65}, {76}, {85}};
        const std::vector<LeadFrame> line =
            line_of(played(tune, {.seconds = 0.6, .cents = 20, .rate = rate}), rate);
        REQUIRE(line.size() == 180);
        for (std::size_t i = 0; i < tune.size(); ++i) {
            CHECK(line[30 * i + 15].pitch.value_or(Pitch{}).value ==
                  Approx(tune[i].empty() ? 0 : 100 * tune[i][0] + 20).margin(15));
        }
    }
}

TEST_CASE("a voice is followed through the middle of chords that are as loud") {
    const Signal backing = played(kTurnaround);
    const Signal voice =
        played({{55}, {57}, {62}, {64}, {65}, {62}, {57}, {55}}, {.seconds = 0.5, .vibrato = 0.4});
    const std::vector<LeadFrame> line = line_of(mix({backing, scaled(voice, rms(backing) / rms(voice))}));
    CHECK(keys_of(lead_notes(line, Cents{0}, {}, {})) == std::vector{55, 57, 62, 64, 65, 62, 57, 55});
}

TEST_CASE("silence has no lead line and noise no tune, and damaged samples do not end one") {
    const auto sounds = [](const LeadFrame& frame) { return frame.pitch.has_value(); };
    CHECK(line_of({}).empty());
    CHECK(std::ranges::none_of(line_of(silence(Seconds{1}, kMusicRate)), sounds));
    CHECK(lead_notes(line_of(noise(0.3, Seconds{3}, 1, kMusicRate)), Cents{0}, {}, {}).empty());
    Signal damaged = played({{60}}, {.seconds = 3});
    damaged[4000] = std::nanf("");
    damaged[5000] = 1e30F;
    CHECK(nearest_key(line_of(damaged).at(120).pitch.value_or(Pitch{})) == 60);
}

TEST_CASE("the lead line does not depend on the block size, and allocates nothing") {
    const Signal signal = played(kTurnaround, {.seconds = 0.4, .vibrato = 0.3});
    const std::vector<LeadFrame> expected = line_of(signal);
    for (const std::size_t block : {1U, 321U})
        CHECK(std::ranges::equal(line_of(signal, kMusicRate, block), expected, {}, &LeadFrame::pitch,
                                 &LeadFrame::pitch));
    LeadTracker tracker(kMusicRate, [](const LeadFrame& /*frame*/) {});
    CHECK(allocations_in([&] {
              tracker.hear(signal);
              tracker.finish();
          }) == 0);
}

TEST_CASE("a vibrato, a scoop and a fall belong to their note, and a semitone's step is a new one") {
    std::vector<double> pitches{57, 57.5, 58.2, 59};
    for (int i = 0; i < 50; ++i) pitches.push_back(60.3 + std::sin(kTau * 5 * i * kLeadHop.value));
    pitches.insert(pitches.end(), 10, 0);
    for (const double pitch : {64.3, 65.3, 64.3}) pitches.insert(pitches.end(), 10, pitch);
    pitches.insert(pitches.end(), {63, 61.5, 60});
    const std::vector<NoteEvent> notes = lead_notes(drawn(pitches), Cents{30}, {}, {});
    REQUIRE(keys_of(notes) == std::vector{60, 64, 65, 64});
    CHECK(notes[0].onset == Seconds{0});
    CHECK(notes[2].onset.value == Approx(1.47));
    CHECK(notes[3].offset.value == Approx(1.93));
}

TEST_CASE("a doubtful pitch goes to the scale, and a sure one stays outside it") {
    const std::vector<KeySpan> c_major{{Seconds{0}, Seconds{9}, Key{}}};
    CHECK(lead_notes(drawn(std::vector(20, 60.6)), Cents{0}, {}, {}).at(0).midi == 61);
    CHECK(lead_notes(drawn(std::vector(20, 60.6)), Cents{0}, c_major, {}).at(0).midi == 60);
    CHECK(lead_notes(drawn(std::vector(20, 60.9)), Cents{0}, c_major, {}).at(0).midi == 61);
}

TEST_CASE("a held pitch is split where its key is struck again, and not where another is") {
    const std::vector<NoteEvent> heard{
        {Seconds{0}, Seconds{0.5}, 60}, {Seconds{0.3}, Seconds{1}, 48}, {Seconds{0.5}, Seconds{1}, 60}};
    const std::vector<NoteEvent> notes = lead_notes(drawn(std::vector(50, 60.0)), Cents{0}, {}, heard);
    REQUIRE(notes.size() == 2);
    CHECK(notes[1].onset == Seconds{0.5});
}

TEST_CASE("the lead network's features and outputs are those of its training") {
    const Sandbox box;
    if (box.run("/usr/bin/python3 -c 'import scipy'").status != 0) SKIP_TEST("SciPy is not installed");
    const Signal sound =
        mix({played(kTurnaround, {.seconds = 0.5, .vibrato = 0.3}), noise(0.003, Seconds{2}, 2, kMusicRate)});
    box.write("input", {reinterpret_cast<const char*>(sound.data()), sound.size() * sizeof(float)});
    const std::string bytes = box.must(R"(/usr/bin/python3 "$SRC"/tests/hearing/lead/reference.py <input)");
    struct Frame {
        LeadFeatures::Planes planes;
        LeadNetwork::Odds odds;
    };
    std::vector<Frame> python(100);
    REQUIRE(bytes.size() == python.size() * sizeof(Frame));
    std::memcpy(python.data(), bytes.data(), bytes.size());

    Signal padded(2 * sound.size());
    std::ranges::copy(sound, &padded[1024]);
    LeadFeatures features(kMusicRate);
    LeadNetwork network;
    double worst_feature = 0;
    double worst_odds = 0;
    for (std::size_t i = 0; i < python.size() + LeadFeatures::kReach; ++i) {
        const LeadFeatures::Planes& planes = features.hear(Samples(padded).subspan(320 * i, 2048));
        if (i < LeadFeatures::kReach) continue;
        const std::size_t frame = i - LeadFeatures::kReach;
        for (std::size_t plane = 0; plane < planes.size(); ++plane)
            worst_feature = std::max<double>(worst_feature,
                                             largest_difference(planes[plane], python[frame].planes[plane]));
        const LeadNetwork::Odds& odds = network.hear(planes);
        if (frame >= LeadNetwork::kLag)
            worst_odds = std::max<double>(worst_odds,
                                          largest_difference(odds, python[frame - LeadNetwork::kLag].odds));
    }
    CHECK(worst_feature < 0.002);
    CHECK(worst_odds < 0.01);
}
