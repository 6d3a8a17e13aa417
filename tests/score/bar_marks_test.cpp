#include "piece/views/bar_marks.hpp"

#include <initializer_list>

#include "support/catch.hpp"

namespace conchordal {
namespace {

BeatEvent beat_in(double home, Mode mode, std::initializer_list<double> keys) {
    BeatEvent beat;
    beat.period = Seconds{0.5};
    beat.phrase = 1;
    beat.home = from_midi(home);
    beat.mode = mode;
    for (const double key : keys) beat.chord.push_back(from_midi(key));
    return beat;
}

}  // namespace

TEST_CASE("a picture spells keys and pure chords by their key") {
    CHECK(chord_name(beat_in(60, Mode::major, {70.18, 62.04, 65.2})) == "Bb");
    CHECK(chord_name(beat_in(62, Mode::minor, {61, 64, 67})) == "C#dim");
    CHECK(chord_name(beat_in(66, Mode::major, {61, 64.86, 68, 70.69})) == "C#7");
    CHECK(chord_name(beat_in(60, Mode::major, {60, 62, 64, 67})) == "Cadd9");
    BarMarks marks;
    marks.note(beat_in(58, Mode::dorian, {}));
    CHECK(marks.summary() == ", in Bb dorian, 120 BPM");
}

}  // namespace conchordal
