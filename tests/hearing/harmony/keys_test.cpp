#include <array>
#include <string>
#include <vector>

#include "hearing/harmony/key_estimator.hpp"
#include "music/spelling.hpp"
#include "support/catch.hpp"

using namespace conchordal;

namespace {

struct Passage {
    Key key;
    double seconds = 0;
};

Key key_on(int tonic, Mode mode) {
    return {pitch_of_key(60 + tonic), mode};
}

/// Each passage is I, IV, V and I over and over, two seconds to a chord.
KeyFindings keys_of(const std::vector<Passage>& passages) {
    constexpr double kStep = 0.25;
    KeyEstimator estimator;
    Seconds time;
    for (const auto& [key, seconds] : passages) {
        for (int step = 0; step < seconds / kStep; ++step) {
            const int root = std::array{0, 3, 4, 0}[static_cast<std::size_t>(step / 8 % 4)];
            PitchClassTally tally{.music = kStep, .music_squared = kStep};
            for (const int degree : {root, root + 2, root + 4}) {
                const std::size_t tone =
                    class_index(pitch_class(key.home) + degree_semitones(key.mode, degree % 7));
                tally.classes[PitchClassTally::note][tone] = degree == root ? 2 * kStep : kStep;
                tally.classes[PitchClassTally::chord_tone][tone] = kStep;
                tally.classes[PitchClassTally::peak][tone] = kStep / 4;
            }
            const std::size_t lowest = class_index(pitch_class(key.home) + degree_semitones(key.mode, root));
            tally.classes[is_minor(key.mode) ? PitchClassTally::minor_root : PitchClassTally::major_root]
                         [lowest] = kStep;
            estimator.add(time, tally);
            time += Seconds{kStep};
        }
    }
    return estimator.find(time).value_or(KeyFindings{});
}

}  // namespace

TEST_CASE("a cadence gives its key and no other, in all 24") {
    for (int tonic = 0; tonic < 12; ++tonic) {
        for (const Mode mode : {Mode::major, Mode::minor}) {
            const KeyFindings found = keys_of({{key_on(tonic, mode), 64}});
            CHECK(key_name(found.key) == key_name(key_on(tonic, mode)));
            CHECK(found.spans.size() == 1);
        }
    }
}

TEST_CASE("a change to any other major key, or to the minor, is found within two chords") {
    for (int tonic = 0; tonic < 12; ++tonic) {
        CAPTURE(tonic);
        const Key second = key_on(tonic, tonic == 0 ? Mode::minor : Mode::major);
        const KeyFindings found = keys_of({{Key{}, 48}, {second, 32}});
        REQUIRE(found.spans.size() == 2);
        CHECK(found.spans[0].end == found.spans[1].start);
        CHECK(found.spans[1].start.value == Approx(48).margin(4));
        CHECK(found.spans[1].end == Seconds{80});
        CHECK(key_name(found.key) == "C major");
        CHECK(key_name(found.spans[1].key) == key_name(second));
        CHECK(found.second_key == second);
    }
}

TEST_CASE("the key of an hour is that which lasts longest in all") {
    const Key other = key_on(3, Mode::major);
    const KeyFindings found = keys_of({{Key{}, 1000}, {other, 1600}, {Key{}, 1000}});
    REQUIRE(found.spans.size() == 3);
    CHECK(found.spans[2].start.value == Approx(2600).margin(4));
    CHECK(found.key == Key{});
}

TEST_CASE("silence has no key") {
    KeyEstimator estimator;
    CHECK_FALSE(estimator.find(Seconds{0}));
    estimator.add(Seconds{3}, {});
    CHECK_FALSE(estimator.find(Seconds{3}));
    CHECK_FALSE(estimator.recent());
}
