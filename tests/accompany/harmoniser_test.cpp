#include "accompany/harmoniser.hpp"

#include <set>

#include "support/catch.hpp"

using namespace conchordal;

namespace {

/// Notes of equal length, in semitones above `home`.
Harmoniser::Sung sung_from(int home, std::initializer_list<int> notes) {
    Harmoniser::Sung sung{};
    for (const int note : notes) ++sung[static_cast<std::size_t>((home + note) % 12)];
    return sung;
}

std::set<int> steps_above(int home, const std::array<float, 12>& classes) {
    std::set<int> steps;
    for (int step = 0; step < 12; ++step) {
        if (classes[static_cast<std::size_t>((home + step) % 12)] > 0) steps.insert(step);
    }
    return steps;
}

}  // namespace

TEST_CASE("a bare tune gets its key, and chords of that key that hold its notes") {
    const int home = GENERATE(range(0, 12));
    Harmoniser harmoniser;
    const auto chord = [&](std::initializer_list<int> notes) {
        return steps_above(home, harmoniser.chord_for(sung_from(home, notes), home, 0.1).tones);
    };
    harmoniser.find_key(sung_from(home, {0, 0, 7, 7, 9, 9, 7, 7, 5, 5, 4, 4, 2, 2, 0, 0, 11}));
    CHECK(harmoniser.key() == Key{pitch_of_key(60 + home), Mode::major});
    CHECK(chord({9, 9, 7}) == std::set{0, 5, 9});
    CHECK(chord({2, 11}) == std::set{2, 7, 11});
    CHECK(chord({7}) == std::set{0, 4, 7});
    CHECK(chord({}) == std::set{0, 4, 7});

    harmoniser.find_key(sung_from(home, {0, 2, 3, 5, 7, 7, 8, 7, 3, 10, 0, 0}));
    CHECK(chord({0, 3}) == std::set{0, 3, 7});
    CHECK(chord({8, 5}) == std::set{0, 5, 8});
}
