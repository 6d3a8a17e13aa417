#include "hearing/harmony/harmony_analyser.hpp"
#include "hearing/harmony/music.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

struct Chords final : HarmonyObserver {
    explicit Chords(Samples signal, std::optional<Cents> tuning = std::nullopt)
        : analyser(kMusicRate, tuning) {
        analyser.push(signal, *this);
        analyser.finish(to_seconds(std::ssize(signal), kMusicRate), *this);
    }

    void hear_harmony(const HarmonyStep& heard) override {
        const ChordSpan& step = heard.span;
        joined = joined && step.start == (spans.empty() ? Seconds{0} : spans.back().end);
        if (spans.empty() || spans.back().chord != step.chord) spans.push_back(step);
        spans.back().end = step.end;
    }
    [[nodiscard]] std::string labels() const {
        std::string text;
        for (const ChordSpan& span : spans) text += (text.empty() ? "" : " ") + chord_label(span.chord);
        return text;
    }

    HarmonyAnalyser analyser;
    std::vector<ChordSpan> spans;
    bool joined = true;
};

}  // namespace

TEST_CASE("chords are named, and change within a frame of where they were played") {
    const Chords chords(played(kTurnaround, {.seconds = 1.27}));
    REQUIRE(chords.labels() == "C:maj A:min F:maj G:maj");
    for (std::size_t i = 0; i < 4; ++i)
        CHECK(chords.spans[i].start.value == Approx(1.27 * static_cast<double>(i)).margin(0.1));
}

TEST_CASE("every quality of chord is told from the others") {
    const std::pair<const char*, std::vector<int>> cases[] = {
        {"D:maj", {38, 57, 62, 66}},    {"D:min", {38, 57, 62, 65}},      {"D:dim", {38, 56, 62, 65}},
        {"D:aug", {38, 58, 62, 66}},    {"D:sus2", {38, 57, 62, 64}},     {"D:sus4", {38, 57, 62, 67}},
        {"D:7", {38, 57, 60, 62, 66}},  {"D:maj7", {38, 57, 61, 62, 66}}, {"D:min7", {38, 57, 60, 62, 65}},
        {"D:maj", {42, 57, 62, 66, 69}}};
    for (const auto& [label, keys] : cases) CHECK(Chords(played({keys}, {.seconds = 2})).labels() == label);
}

TEST_CASE("a melody's passing notes and a vibrato do not change the chord") {
    const Signal tune = played({{72}, {74}, {76}, {77}, {79}, {77}, {76}, {74}, {72}, {72}},
                               {.seconds = 0.3, .vibrato = 0.5});
    CHECK(Chords(mix({played({{48, 55, 60, 64}}, {.seconds = 3}), tune})).labels() == "C:maj");
}

TEST_CASE("silence and noise have no chord") {
    CHECK(Chords(played({{}, {48, 60, 64, 67}, {}})).labels() == "N C:maj N");
    CHECK(Chords(noise(0.3, Seconds{4}, 1, kMusicRate)).labels() == "N");
}

TEST_CASE("a given tuning names the chords of baroque pitch") {
    const Signal signal = played(kTurnaround, {.cents = -100});
    CHECK(Chords(signal).labels() == "B:maj G#:min E:maj F#:maj");
    CHECK(Chords(signal, Cents{-100}).labels() == "C:maj A:min F:maj G:maj");
}

TEST_CASE("the chords cover audio of any length without gaps") {
    const Signal music = played(kTurnaround);
    CHECK(Chords({}).spans.empty());
    for (std::size_t length = 1; length < music.size(); length = length * 3 / 2 + 799) {
        CAPTURE(length);
        const Chords chords(Samples(music).first(length));
        CHECK(chords.joined);
        REQUIRE_FALSE(chords.spans.empty());
        CHECK(chords.spans.back().end.value == Approx(static_cast<double>(length) / kMusicRate.value));
    }
}
