#include "hearing/timbre/intervals.hpp"

#include <cmath>
#include <limits>
#include <vector>

#include "core/erb.hpp"
#include "core/random.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"

namespace conchordal::test {
namespace {

/// Ten partials that fall by 3 dB an octave, with `octave` as the ratio of the second.
HeardTimbre series(double octave, double stiffness = 0) {
    HeardTimbre timbre;
    for (int number = 1; number <= 10; ++number) {
        const double k = number;
        timbre.push_back(
            {std::pow(octave, std::log2(k)) * std::sqrt(1 + stiffness * k * k), 1 / std::sqrt(k)});
    }
    return timbre;
}

HeardTimbre listed(std::initializer_list<HeardPartial> partials) {
    HeardTimbre timbre;
    for (const HeardPartial& partial : partials) timbre.push_back(partial);
    return timbre;
}

HeardTimbre odd_harmonics() {
    HeardTimbre timbre;
    for (int k = 1; k <= 13; k += 2) timbre.push_back({static_cast<double>(k), 1 / std::sqrt(k)});
    return timbre;
}

const HeardTimbre kSine = listed({{1, 1}});
const HeardTimbre kBonang = listed({{1, 1}, {1.52, 1}, {3.46, 1}, {3.92, 1}});
const HeardTimbre kFreeBar = listed({{1, 1}, {2.756, 0.7}, {5.404, 0.5}, {8.933, 0.3}});

Intervals intervals_for(const std::vector<WeightedTimbre>& band) {
    return find_intervals(band);
}

void check_intervals(const Intervals& found, double period, double generator, double third, double margin) {
    CHECK(found.period.value == Approx(period).margin(margin));
    CHECK(found.generator.value == Approx(generator).margin(margin));
    CHECK(found.third.value == Approx(third).margin(margin));
}

void check_pure(const Intervals& found) {
    check_intervals(found, 1200, 1200 * std::log2(1.5), 1200 * std::log2(1.25), 0.01);
}

double triad_roughness(const HeardTimbre& timbre, const Intervals& chord) {
    const std::vector tones{-chord.period, Cents{}, chord.third, chord.generator};
    double sum = 0;
    for (const Cents a : tones) {
        for (const Cents b : tones) {
            if (a < b) sum += roughness_between(timbre, transpose(Hz{220}, a), timbre, transpose(Hz{220}, b));
        }
    }
    return sum;
}

}  // namespace

TEST_CASE("harmonic and dull timbres, and no timbre, give the pure intervals") {
    check_pure(intervals_for({}));
    check_pure(intervals_for({{kSine, 1}}));
    check_pure(intervals_for({{series(2), 1}}));
    check_pure(intervals_for({{series(2, 0.0006), 1}}));
    check_pure(intervals_for({{listed({{1, 1}, {2.756, 0.3}, {5.404, 0.2}, {8.933, 0.1}}), 1}}));
    check_pure(intervals_for({{listed({{1, 1}, {1.52, 1}, {3.46, 1}}), 1}}));
}

TEST_CASE("a stretched or squeezed series stretches or squeezes the triad with it") {
    for (const double octave : {1.87, 1.9, 2.05, 2.1}) {
        CAPTURE(octave);
        const double stretch = 1200 * std::log2(octave);
        check_intervals(intervals_for({{series(octave), 1}}), stretch, stretch * std::log2(1.5),
                        stretch * std::log2(1.25), 2);
    }
}

TEST_CASE("odd harmonics, a bonang and a free bar find scales of their own") {
    // The first is near 3, 5/3 and 9/7, of the Bohlen-Pierce scale.
    check_intervals(intervals_for({{odd_harmonics(), 1}}), 1902, 884, 449, 12);
    check_intervals(intervals_for({{kBonang, 1}}), 1424, 725, 224, 12);
    check_intervals(intervals_for({{kFreeBar, 1}}), 1166, 589, 873, 12);
}

TEST_CASE("a strange timbre is smoother in its own tuning, and a harmonic one is rougher there") {
    for (const HeardTimbre& timbre : {series(2.1), series(1.9), odd_harmonics(), kBonang, kFreeBar}) {
        const Intervals own = intervals_for({{timbre, 1}});
        CAPTURE(own.period.value);
        CHECK(triad_roughness(timbre, own) < 0.75 * triad_roughness(timbre, {}));
        CHECK(triad_roughness(series(2), own) > triad_roughness(series(2), {}));
    }
}

TEST_CASE("a mixed band takes the tuning of its greater part") {
    check_intervals(intervals_for({{series(2), 1}, {kBonang, 1}, {kBonang, 0.5}}), 1424, 725, 224, 12);
    check_intervals(intervals_for({{kBonang, 1}, {kFreeBar, 2}, {kSine, 1}}), 1166, 589, 873, 12);
    check_pure(intervals_for({{series(2), 1}, {kSine, 1}, {kBonang, 1.5}}));
    check_pure(intervals_for({{kBonang, 1}, {series(2), 1}}));
    check_pure(intervals_for({{kBonang, 0}}));
    const double between = intervals_for({{series(2.09), 1}, {series(2.11), 1}, {kSine, 1.5}}).period.value;
    CHECK(between == Approx(1200 * std::log2(2.1)).margin(3));
}

TEST_CASE("any partials give three distinct tones within a period") {
    Random random(7);
    for (int trial = 0; trial < 150; ++trial) {
        HeardTimbre timbre;
        double ratio = 0.5 + random.uniform();
        for (int k = 0; k < 2 + trial % 15; ++k) {
            timbre.push_back({ratio, std::pow(random.uniform(), 2)});
            ratio *= 1 + random.uniform() * (trial % 2 == 0 ? 0.3 : 2);
        }
        if (trial % 10 == 0) timbre[1].amplitude = std::numeric_limits<double>::quiet_NaN();
        const auto [period, generator, third] = intervals_for({{timbre, 1}});
        CAPTURE(trial, period.value, generator.value, third.value);
        CHECK((period >= Cents{1000} && period <= Cents{2000}));
        for (const Cents tone : {generator, third}) CHECK((tone > Cents{50} && tone < period - Cents{50}));
        CHECK(std::abs((generator - third).value) > 50);
    }
}

TEST_CASE("two sines beat most a quarter of a critical band apart") {
    const Hz low{440};
    const auto at = [&](double bands) {
        return roughness_between(kSine, low, kSine, from_erb_rate(erb_rate(low) + bands));
    };
    CHECK(at(0) == Approx(0).margin(1e-9));
    CHECK(at(0.25) == Approx(1).margin(0.01));
    CHECK(at(-0.25) == Approx(1).margin(0.01));
    CHECK(at(2) < 0.001);
}

TEST_CASE("a fifth is smoother than a tritone, either way round and without allocation") {
    const HeardTimbre tone = series(2);
    double fifth = 0;
    const std::size_t allocations =
        allocations_in([&] { fifth = roughness_between(tone, Hz{220}, tone, Hz{330}); });
    CHECK(allocations == 0);
    CHECK(fifth < 0.7 * roughness_between(tone, Hz{220}, tone, Hz{311}));
    CHECK(roughness_between(tone, Hz{220}, kBonang, Hz{311}) ==
          Approx(roughness_between(kBonang, Hz{311}, tone, Hz{220})));
}

}  // namespace conchordal::test
