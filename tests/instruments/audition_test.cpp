#include "piece/audition.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "instruments/playing.hpp"
#include "piece/formats/instrument_file.hpp"
#include "support/catch.hpp"

namespace conchordal::test {
namespace {

HeardTimbre audition_of(const std::string& group, Hz pitch) {
    return audition(scenario_of(group).spawns.front().body, pitch);
}

/// A struck body with these partials, which fall by `slope` decibels an octave.
std::string struck_with(const std::vector<double>& ratios, double slope) {
    std::vector<double> levels;
    levels.reserve(ratios.size());
    for (const double ratio : ratios) levels.push_back(-slope * std::log2(ratio));
    return fmt::format(
        "body.type = 'struck'\nbody.strike = [{{ ratios = [{}], levels = [{}], decays = [{}] }}]",
        fmt::join(ratios, ", "), fmt::join(levels, ", "),
        fmt::join(std::vector<int>(ratios.size(), 6), ", "));
}

Intervals intervals_alone(const HeardTimbre& timbre) {
    return find_intervals(std::vector<WeightedTimbre>{{timbre, 1}});
}

}  // namespace

TEST_CASE("an audition hears the partials of a harmonic body at 1/k") {
    const Hz pitch{GENERATE(41.2, 220.0, 1046.5)};
    const HeardTimbre heard = audition_of("body = { type = 'harmonic', partials = 8 }", pitch);
    REQUIRE(heard.size() == 8);
    for (std::size_t i = 0; i < heard.size(); ++i) {
        const auto k = static_cast<double>(i + 1);
        CHECK(interval(Hz{k}, Hz{heard[i].ratio}).value == Approx(0).margin(0.5));
        CHECK(heard[i].amplitude == Approx(1 / k).epsilon(0.02));
    }
}

TEST_CASE("an audition hears a sine as one partial, and nothing at a pitch that cannot sound") {
    CHECK(audition_of("body.type = 'sine'", Hz{440}).size() == 1);
    CHECK(audition_of("body.type = 'sine'", Hz{0}).empty());
    CHECK(audition_of("body.type = 'sine'", Hz{30'000}).empty());
}

TEST_CASE("vibrato, a chorus and breath add no partials to an audition, which is the same each time") {
    const std::string group = fmt::format("instrument = '{}'", GENERATE("strings", "choir", "flute"));
    const HeardTimbre heard = audition_of(group, Hz{294});
    REQUIRE(heard.size() >= 7);
    for (std::size_t i = 0; i < 7; ++i)
        CHECK(interval(Hz{static_cast<double>(i + 1)}, Hz{heard[i].ratio}).value == Approx(0).margin(15));
    const HeardTimbre again = audition_of(group, Hz{294});
    CHECK(std::equal(
        heard.begin(), heard.end(), again.begin(), again.end(),
        [](HeardPartial a, HeardPartial b) { return a.ratio == b.ratio && a.amplitude == b.amplitude; }));
}

TEST_CASE("strange instruments find the period at which their partials meet") {
    std::vector<double> stretched;
    for (int k = 1; k <= 10; ++k) stretched.push_back(std::pow(2.1, std::log2(k)));
    const auto [group, period] = GENERATE_COPY(table<std::string, double>({
        {struck_with(stretched, 3), 2.1},
        {struck_with({1, 3, 5, 7, 9, 11, 13}, 3), 3},
        {struck_with({1, 1.52, 3.46, 3.92}, 0), 3.46 / 1.52},
        {struck_with({1, 2.756, 5.404, 8.933}, 3), 5.404 / 2.756},
        {"instrument = 'bonang'", 3.46 / 1.52},
    }));
    for (int key = 36; key <= 84; key += 4) {
        CAPTURE(group, key);
        CHECK(intervals_alone(audition_of(group, key_pitch(key))).period.value ==
              Approx(1200 * std::log2(period)).margin(5));
    }
}

// A band takes only a tuning that one of its members would take alone, so this covers every mixture.
TEST_CASE("each stock instrument with harmonic partials or a bell's octave keeps the pure intervals") {
    for (const StockInstrument& stock : stock_instruments()) {
        if (stock.name == "bonang" || stock.name.ends_with("kit")) continue;
        const Scenario scenario = scenario_of(fmt::format("instrument = '{}'", stock.name));
        for (int key = 31; key <= 91; key += 5) {
            CAPTURE(stock.name, key);
            const Intervals found = intervals_alone(audition(scenario.spawns.front().body, key_pitch(key)));
            CHECK(found.period.value == Approx(1200).margin(0.01));
            CHECK(found.generator.value == Approx(701.955).margin(0.01));
            CHECK(found.third.value == Approx(386.314).margin(0.01));
        }
    }
}

}  // namespace conchordal::test
