#include <algorithm>
#include <limits>

#include "hearing/beats/band.hpp"
#include "hearing/beats/beat_finder.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/simd_targets.hpp"

namespace conchordal::test {
namespace {

constexpr Seconds kLength{20};
/// Two sounds this close are heard as together.
constexpr double kTogether = 0.025;
/// Beats that are silent, or nearly, are timed less closely.
constexpr double kLoosely = 0.035;

struct Found {
    std::vector<Beat> beats;
    BeatSummary summary;

    [[nodiscard]] std::vector<double> numbers() const {
        std::vector<double> all{summary.confidence};
        for (const Beat& beat : beats)
            all.insert(all.end(), {beat.time.value, beat.period.value, beat.confidence, 1.0 * beat.number});
        return all;
    }
};

Found find_beats(Samples sound, Hz rate = kTestRate, std::size_t block = 4096) {
    Found found;
    BeatFinder finder(rate, [&](const Beat& beat) { found.beats.push_back(beat); });
    for (std::size_t i = 0; i < sound.size(); i += block)
        finder.hear(sound.subspan(i, std::min(block, sound.size() - i)));
    finder.finish();
    found.summary = finder.summary();
    return found;
}

/// Every beat that `play` sounded is found, on time and with its number, and no other.
void check_beats(const Found& found, const std::vector<double>& times, std::size_t meter,
                 double tolerance = kTogether) {
    REQUIRE(found.beats.size() == times.size() - 1);
    double widest_miss = 0;
    int miscounted = 0;
    for (std::size_t i = 0; i < found.beats.size(); ++i) {
        widest_miss = std::max(widest_miss, std::abs(found.beats[i].time.value - times[i]));
        miscounted += found.beats[i].number == static_cast<int>(i % meter) + 1 ? 0 : 1;
    }
    CHECK(widest_miss < tolerance);
    CHECK(miscounted == 0);
    CHECK(found.summary.metre.value_or(Metre{0, 4}).beats() == static_cast<int>(meter));
}

void check_groove(const Groove& groove, double bpm, bool is_compound = false, double tolerance = kTogether) {
    CAPTURE(bpm);
    const std::vector<double> times = beat_times(bpm, kLength);
    const Found found = find_beats(play(groove, times));
    CHECK(found.summary.tempo_bpm.value_or(0) == Approx(bpm).epsilon(0.002));
    CHECK(found.summary.confidence > 0.6);
    CHECK(found.summary.metre.value_or(Metre{}).is_compound() == is_compound);
    check_beats(found, times, static_cast<std::size_t>(groove.meter), tolerance);
}

}  // namespace

TEST_CASE("a backbeat gives its tempo, its beats and its bars") {
    check_groove({}, GENERATE(72.0, 97.3, 120.0, 143.0, 165.0));
}

TEST_CASE("a syncopated kick does not move the beat") {
    const std::vector<double> kicks =
        GENERATE(values<std::vector<double>>({{0, 1.75, 2.5}, {0, 0.75, 1.5, 2.5}, {0, 1.5, 2.25, 3.5}}));
    CAPTURE(kicks);
    check_groove({.kicks = kicks}, GENERATE(90.0, 112.0));
}

TEST_CASE("swung eighths are not taken for the beat") {
    const double late = GENERATE(0.6, 2.0 / 3, 0.75);
    CAPTURE(late);
    check_groove({.kicks = {0, 1 + late, 2}, .hats = {0, late, 1, 1 + late, 2, 2 + late, 3, 3 + late}},
                 GENERATE(88.0, 132.0));
}

TEST_CASE("a waltz is counted in three") {
    check_groove({.meter = 3, .kicks = {0}, .snares = {1, 2}, .hats = {0, 1, 2}},
                 GENERATE(90.0, 126.0, 168.0));
}

TEST_CASE("bars of five and of seven are counted whole") {
    const double bpm = GENERATE(110.0, 165.0);
    check_groove(
        {.meter = 5, .kicks = {0, 3}, .snares = {1, 4}, .hats = {0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5}},
        bpm, false, kLoosely);
    check_groove({.meter = 7, .kicks = {0, 2, 4}, .snares = {1, 3, 6}, .hats = {0, 1, 2, 3, 4, 5, 6}}, bpm,
                 false, kLoosely);
}

TEST_CASE("six-eight and twelve-eight are counted in dotted quarter notes") {
    const double bpm = GENERATE(52.0, 66.0, 100.0);
    std::vector<double> eighths(12);
    for (std::size_t i = 0; i < eighths.size(); ++i) eighths[i] = static_cast<double>(i) / 3;
    check_groove({.hats = eighths}, bpm, true);
    eighths.resize(6);
    check_groove({.meter = 2, .kicks = {0}, .snares = {1}, .hats = eighths}, bpm, true);
}

TEST_CASE("loud chords between the beats leave the beat with a soft bass") {
    const std::vector<double> basses = GENERATE(values<std::vector<double>>({{0, 2}, {0, 1, 2, 3}}));
    CAPTURE(basses);
    const Groove groove{
        .kicks = {}, .snares = {}, .hats = {}, .strums = {0.5, 1.5, 2.5, 3.5}, .basses = basses};
    const std::vector<double> times = beat_times(GENERATE(92.0, 108.0, 130.0), kLength);
    check_beats(find_beats(play(groove, times)), times, 4, kLoosely);
}

TEST_CASE("a loop of one or two bars has the tempo that its length gives, and starts a bar") {
    const double bpm = GENERATE(85.0, 100.0, 120.0, 140.0);
    const int bars = GENERATE(1, 2);
    CAPTURE(bpm, bars);
    const Seconds length{bars * 240 / bpm};
    const Signal sound = play({.has_chords = false}, beat_times(bpm, Seconds{8}));
    const Found found = find_beats(between(sound, Seconds{0.2}, Seconds{0.2} + length));
    CHECK(found.summary.tempo_bpm.value_or(0) == Approx(bpm).epsilon(1e-4));
    CHECK(found.summary.metre == Metre{4, 4});
    REQUIRE(std::ssize(found.beats) == 4 * bars);
    CHECK(found.beats.front().number == 1);
}

TEST_CASE("music that starts on the last beat of a bar has a pickup") {
    const bool is_waltz = GENERATE(true, false);
    const Groove groove =
        is_waltz ? Groove{.meter = 3, .kicks = {0}, .snares = {1, 2}, .hats = {0, 1, 2}} : Groove{};
    const std::vector<double> times = beat_times(GENERATE(84.0, 120.0), kLength);
    const Signal sound = play(groove, times);
    const Seconds start{times[static_cast<std::size_t>(groove.meter) - 1]};
    const Found found =
        find_beats(Samples(sound).subspan(static_cast<std::size_t>(to_frames(start, kTestRate))));
    REQUIRE(found.beats.size() > 12);
    for (int i = 0; i < 12; ++i)
        CHECK(found.beats[static_cast<std::size_t>(i)].number == (i + groove.meter - 1) % groove.meter + 1);
}

TEST_CASE("a bare pulse gives its tempo") {
    const double bpm = GENERATE(60.0, 80.0, 100.0, 120.0, 150.0, 180.0);
    const std::vector<double> every_beat{0, 1, 2, 3};
    const bool is_kick = GENERATE(true, false);
    CAPTURE(bpm, is_kick);
    Groove groove{4, {}, {}, {}, false};
    (is_kick ? groove.kicks : groove.hats) = every_beat;
    const Found found = find_beats(play(groove, beat_times(bpm, Seconds{12})));
    CHECK(found.summary.tempo_bpm.value_or(0) == Approx(bpm).epsilon(0.005));
}

TEST_CASE("the beats follow a tempo that rises or falls") {
    const double slope = GENERATE(2.0, -2.0);
    CAPTURE(slope);
    const auto bpm = [slope](double t) { return 120 + slope * (t - 15); };
    const std::vector<double> times = beat_times(bpm, Seconds{30});
    const Found found = find_beats(play({}, times));
    check_beats(found, times, 4);
    for (const Beat& beat : {found.beats[8], found.beats[found.beats.size() - 8]})
        CHECK(60 / beat.period.value == Approx(bpm(beat.time.value)).epsilon(0.02));
}

TEST_CASE("a sudden change of tempo disturbs only the bar on either side of it") {
    constexpr double kChange = 14;
    const std::vector<double> times =
        beat_times([](double t) { return t < kChange ? 100 : 132; }, Seconds{30});
    const Found found = find_beats(play({}, times));
    CHECK(found.beats.size() + 2 >= times.size());
    CHECK(found.beats.size() <= times.size());
    for (std::size_t i = 0; i + 1 < times.size(); ++i) {
        if (std::abs(times[i] - kChange) < 4 * 60.0 / 100) continue;
        CAPTURE(times[i]);
        CHECK(std::any_of(found.beats.begin(), found.beats.end(), [&](const Beat& beat) {
            return std::abs(beat.time.value - times[i]) < kTogether &&
                   beat.number == static_cast<int>(i % 4) + 1;
        }));
    }
}

TEST_CASE("a change from four to three is followed within two bars, and no number is skipped") {
    const std::vector<double> times = beat_times(120, Seconds{16.1});
    Signal sound = play({}, times);
    sound.resize(static_cast<std::size_t>(16 * kTestRate.value));
    const Signal waltz = play({.meter = 3, .kicks = {0}, .snares = {1, 2}, .hats = {0, 1, 2}}, times);
    sound.insert(sound.end(), waltz.begin(), waltz.end());
    const Found found = find_beats(sound);
    REQUIRE(found.beats.size() == 64);
    for (std::size_t i = 0; i < 64; ++i) {
        const int number = found.beats[i].number;
        CHECK((number == 1 || (i > 0 && number == found.beats[i - 1].number + 1)));
        if (i >= 32 && i < 38) continue;
        CHECK(number == static_cast<int>(i < 32 ? i % 4 : (i - 32) % 3) + 1);
    }
}

TEST_CASE("silence, noise and drones have no beat") {
    const Signal drone =
        mix({harmonic_tone(Hz{110}, 6, 0.1, kLength), harmonic_tone(Hz{165.4}, 6, 0.1, kLength)});
    for (const Signal& sound : {silence(kLength), noise(0.3, kLength), sine(Hz{440}, 0.5, kLength), drone}) {
        const Found found = find_beats(sound);
        CHECK(found.beats.empty());
        CHECK(!found.summary.tempo_bpm);
        CHECK(!found.summary.metre);
        CHECK(found.summary.confidence < 0.1);
    }
}

TEST_CASE("no beats are reported in a long pause, and they return with the music") {
    const Signal music = play({}, beat_times(120, Seconds{8}));
    Signal sound = music;
    sound.resize(static_cast<std::size_t>(20.13 * kTestRate.value));
    sound.insert(sound.end(), music.begin(), music.end());
    const Found found = find_beats(sound);
    const auto count_in = [&](double from, double to) {
        return std::count_if(found.beats.begin(), found.beats.end(), [&](const Beat& beat) {
            return beat.time.value > from && beat.time.value < to;
        });
    };
    CHECK(count_in(0, 8) == 16);
    CHECK(count_in(10, 20) == 0);
    CHECK(count_in(20.2, 29) == Approx(16).margin(1));  // the first may be missed
}

TEST_CASE("the level and the sample rate do not matter") {
    const std::vector<double> times = beat_times(104, Seconds{12});
    const auto [rate, gain] =
        GENERATE(table<double, double>({{8000, 1}, {22050, 1}, {44100, 0.001}, {96000, 100}}));
    CAPTURE(rate);
    check_beats(find_beats(scaled(play({}, times, Hz{rate}), gain), Hz{rate}), times, 4);
}

TEST_CASE("beats depend neither on the block size nor on the SIMD width") {
    const Signal sound = play({}, beat_times(111, Seconds{13}), Hz{44100});
    const std::vector<double> expected = find_beats(sound, Hz{44100}).numbers();
    CHECK(find_beats(sound, Hz{44100}, 37).numbers() == expected);
    CHECK(find_beats(sound, Hz{44100}, sound.size()).numbers() == expected);
    for_each_simd_target([&](std::string_view target) {
        const std::vector<double> numbers = find_beats(sound, Hz{44100}).numbers();
        REQUIRE(numbers.size() == expected.size());
        for (std::size_t i = 0; i < numbers.size(); ++i)
            CHECK(std::abs(numbers[i] - expected[i]) <= (is_reproducible(target) ? 0 : 1e-3));
    });
}

TEST_CASE("with nothing heard ahead, the next beat and its number are predicted") {
    const double bpm = GENERATE(84.0, 123.0, 150.0);
    CAPTURE(bpm);
    const std::vector<double> times = beat_times(bpm, kLength);
    const Signal sound = play({.kicks = {0, 1.5, 2}}, times);
    BeatTracker tracker(kTestRate);
    CHECK(!tracker.next_after(Seconds{0}));
    Seconds heard{0};
    for (std::size_t i = 12; i + 1 < times.size(); ++i) {
        const Seconds now{times[i] - 0.2};
        tracker.hear(between(sound, heard, now));
        heard = now;
        const Beat beat = tracker.next_after(now).value_or(Beat{});
        CHECK(beat.time.value == Approx(times[i]).margin(kTogether));
        CHECK(beat.number == static_cast<int>(i % 4) + 1);
        CHECK(beat.confidence > 0.5);
    }
    // Eight beats on, the tempo still holds.
    const double later = times[times.size() - 2] + 8 * 60 / bpm;
    CHECK(tracker.next_after(Seconds{later - 0.15}).value_or(Beat{}).time.value ==
          Approx(later).margin(0.05));
}

TEST_CASE("hearing and asking allocate nothing") {
    const Signal sound = play({}, beat_times(120, Seconds{25}));
    BeatTracker tracker(kTestRate);
    std::optional<Beat> beat;
    const std::size_t count = allocations_in([&] {
        tracker.hear(sound);
        for (const double time : {10.0, 24.0, 40.0}) beat = tracker.next_after(Seconds{time});
        tracker.finish();
    });
    CHECK(count == 0);
    CHECK(beat.has_value());
}

TEST_CASE("any samples at any rate give beats that are finite, in range and later than asked") {
    Random random(GENERATE(range<std::uint64_t>(1, 13)));
    const Hz rate{std::round(100 * std::pow(1000, random.uniform()))};
    CAPTURE(rate.value);
    BeatTracker tracker(rate);
    Seconds heard;
    for (int round = 0; round < 30; ++round) {
        const Seconds length{random.uniform(0.03, 1.5)};
        Signal block = noise(std::pow(10, random.uniform(-30, 25)), length, random.bits(), rate);
        if (random.below(5) == 0) block.back() = std::numeric_limits<float>::quiet_NaN();
        tracker.hear(block);
        heard += length;
        const Seconds time = heard + Seconds{random.uniform(-30, 10)};
        const Beat beat = tracker.next_after(time).value_or(Beat{});
        CHECK((beat.time > time && std::isfinite(beat.time.value)));
        CHECK((beat.period > Seconds{0.2} && beat.period < Seconds{2}));
        CHECK((beat.number >= 1 && beat.number <= beat.meter));
        CHECK((beat.confidence >= 0 && beat.confidence <= 1));
        CHECK(tracker.next_after(beat.time).value_or(Beat{}).time > beat.time);
    }
}

}  // namespace conchordal::test
