#include "core/notes.hpp"

#include "core/erb.hpp"
#include "core/log2_space.hpp"
#include "core/random.hpp"
#include "support/catch.hpp"

using namespace conchordal;

TEST_CASE("note names give equal-tempered frequencies") {
    CHECK(parse_note("A4")->value == Approx(440));
    CHECK(parse_note("C4")->value == Approx(261.6256));
    CHECK(parse_note("Bb2")->value == Approx(116.5409));
    CHECK(parse_note("c♯3")->value == Approx(138.5913));
    CHECK(parse_note("C-1")->value == Approx(8.175799));
    CHECK(parse_note("A4-1200c")->value == Approx(220));
    for (const char* bad : {"", "H4", "C", "4", "C11", "C4x", "C4+", "C4+5", "C4+nanc", " 4", "C###4"}) {
        CHECK_FALSE(parse_note(bad));
    }
}

TEST_CASE("every note survives a trip through its name") {
    for (int note = 0; note < 128; ++note) {
        CHECK(to_midi(*parse_note(note_name(from_midi(note + 0.3)))) == Approx(note).margin(1e-9));
    }
}

TEST_CASE("the pitch grid and the ERB scale follow their formulas") {
    const Log2Space space = Log2Space::spanning(Hz{55}, Hz{8000}, 96);
    CHECK(space.size() == 690);
    CHECK(space.hz(96).value == Approx(110));
    CHECK(space.bin(Hz{440}) == Approx(288));
    CHECK(erb_rate(Hz{1000}) == Approx(15.62).margin(0.01));
    CHECK(erb_width(Hz{1000}).value == Approx(132.6).margin(0.1));
    CHECK(from_erb_rate(erb_rate(Hz{321})).value == Approx(321));
}

TEST_CASE("random streams are repeatable and independent with the right moments") {
    Random a(7, 1);
    Random again(7, 1);
    Random other(7, 2);
    constexpr int kDraws = 100000;
    double mean = 0;
    double variance = 0;
    double covariance = 0;
    bool repeats = true;
    for (int i = 0; i < kDraws; ++i) {
        const double x = a.normal();
        repeats = repeats && x == again.normal();
        mean += x / kDraws;
        variance += x * x / kDraws;
        covariance += x * other.normal() / kDraws;
    }
    CHECK(repeats);
    CHECK(mean == Approx(0).margin(0.02));
    CHECK(variance == Approx(1).margin(0.02));
    CHECK(covariance == Approx(0).margin(0.02));
}
