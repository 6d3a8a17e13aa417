#include <algorithm>
#include <cmath>
#include <vector>

#include "hearing/pitch/overtone_filter.hpp"
#include "support/catch.hpp"

using namespace conchordal;

namespace {

using Chords = std::vector<std::vector<int>>;

/// The keys that are left of chords of half a second each, in which all but the first note have `velocity`.
std::vector<int> filtered(const Chords& chords, bool is_sustained, int velocity = 60) {
    OvertoneFilter filter;
    std::vector<int> keys;
    const auto take = [&](Seconds settled) {
        while (const std::optional<NoteEvent> note = filter.pop(settled)) keys.push_back(note->midi);
    };
    for (Seconds onset; const std::vector<int>& chord : chords) {
        take(onset);
        for (const int key : chord)
            filter.push({onset, onset + Seconds{0.5}, key, key == chord[0] ? 60 : velocity, is_sustained});
        onset += Seconds{0.5};
    }
    take(Seconds{HUGE_VAL});
    return keys;
}

std::vector<int> all_of(const Chords& chords) {
    std::vector<int> keys;
    for (const std::vector<int>& chord : chords) keys.insert(keys.end(), chord.begin(), chord.end());
    return keys;
}

}  // namespace

TEST_CASE("an organ's ranks are dropped, and a piano's octaves are kept") {
    const Chords tune{{60, 72, 79}, {62, 74}, {64}, {65, 77, 89}, {67, 91}};
    CHECK(filtered(tune, true) == std::vector{60, 62, 64, 65, 67});
    CHECK(filtered(tune, false) == all_of(tune));
    CHECK(filtered({{48, 52, 55, 64, 67}, {48, 53, 57, 65, 72}, {47, 50, 55, 67, 74}}, true) ==
          std::vector{48, 52, 55, 48, 53, 57, 47, 50, 55});
}

TEST_CASE("a choir keeps the voices that double its bass") {
    const Chords hymn{
        {48, 60, 64, 67}, {53, 60, 65, 69}, {55, 59, 62, 67}, {45, 60, 64, 69}, {48, 55, 64, 72}};
    CHECK(filtered(hymn, true) == all_of(hymn));
}

TEST_CASE("a soft overtone of one pluck of a repeated note is dropped, but not a note that joins it") {
    CHECK(filtered({{59}, {59, 83}, {59}}, false, 40) == std::vector{59, 59, 59});
    CHECK(filtered({{59}, {59, 83}, {59}}, false, 60).size() == 4);
    CHECK(filtered({{59}, {59, 75}, {59}}, false, 40).size() == 4);
    CHECK(filtered({{57}, {59, 83}, {59}}, false, 40).size() == 4);
}
