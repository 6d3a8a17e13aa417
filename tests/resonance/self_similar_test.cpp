#include "resonance/self_similar.hpp"

#include <map>
#include <numeric>

#include "core/random.hpp"
#include "support/catch.hpp"

namespace conchordal::test {
namespace {

using Bank = std::vector<Resonance>;
__extension__ using Whole = __int128;

struct Fraction {
    std::int64_t above = 1;
    std::int64_t below = 1;

    [[nodiscard]] double value() const { return static_cast<double>(above) / static_cast<double>(below); }
    friend bool operator<(Fraction a, Fraction b) {
        return Whole{a.above} * b.below < Whole{b.above} * a.below;
    }
    friend Fraction operator*(Fraction a, Fraction b) {
        const std::int64_t common = std::gcd(a.above * b.above, a.below * b.below);
        return {a.above * b.above / common, a.below * b.below / common};
    }
};

struct ExactRatio {
    Fraction frequency, gain, decay;
};

/// The algorithm in whole numbers. Merging adds gains, and adds gain × decay; each iteration brings
/// both to a common denominator, which the final scaling cancels.
Bank exact_bank(const Resonance& base, const std::vector<ExactRatio>& ratios, int iterations) {
    struct Sums {
        Whole gain = 0;
        Whole weighted_decay = 0;
    };
    std::int64_t gain_unit = 1, decay_unit = 1;
    for (const ExactRatio& ratio : ratios) {
        gain_unit = std::lcm(gain_unit, ratio.gain.below);
        decay_unit = std::lcm(decay_unit, ratio.decay.below);
    }
    std::vector<ExactRatio> steps = ratios;
    steps.emplace_back();  // what is there stays
    std::map<Fraction, Sums> set{{Fraction{}, {1, 1}}};
    while (iterations-- > 0) {
        std::map<Fraction, Sums> next;
        for (const ExactRatio& step : steps) {
            const Whole gain = step.gain.above * (gain_unit / step.gain.below);
            const Whole decay = step.decay.above * (decay_unit / step.decay.below);
            for (const auto& [frequency, sums] : set) {
                Sums& product = next[frequency * step.frequency];
                product.gain += sums.gain * gain;
                product.weighted_decay += sums.weighted_decay * gain * decay;
            }
        }
        set = std::move(next);
    }
    const auto over = [](Whole a, Whole b) { return static_cast<double>(a) / static_cast<double>(b); };
    const Sums root = set[Fraction{}];
    Bank bank;
    for (const auto& [frequency, sums] : set) {
        bank.push_back(
            {base.hz * frequency.value(), base.gain * over(sums.gain, root.gain),
             base.decay * over(sums.weighted_decay, sums.gain) / over(root.weighted_decay, root.gain)});
    }
    return bank;
}

/// The largest relative difference in any frequency, gain or decay.
double distance(const Bank& found, const Bank& expected) {
    if (found.size() != expected.size()) return HUGE_VAL;
    double most = 0;
    for (std::size_t i = 0; i < found.size(); ++i) {
        most = std::max({most, std::abs(found[i].hz / expected[i].hz - 1),
                         std::abs(found[i].gain / expected[i].gain - 1),
                         std::abs(found[i].decay / expected[i].decay - 1)});
    }
    return most;
}

constexpr Resonance kBase{Hz{440}, 0.4, 0.2};

TEST_CASE("banks over six primes equal exact arithmetic, and have the known sizes") {
    std::vector<ExactRatio> ratios(1);
    for (const std::int64_t prime : {2, 3, 5, 7, 11, 13}) {
        ratios.push_back({{prime, 1}, {1, prime}, {}});
        ratios.push_back({{1, prime}, {1, prime}, {}});
    }
    int iterations = 0;
    for (const std::size_t size : {11U, 56U, 200U, 570U, 1396U, 3015U, 5868U}) {
        const Bank bank = filter_bank(grow_bank(kBase, prime_ratios(6), ++iterations, Cents{0.001}), {});
        CHECK(bank.size() == size);
        CHECK(distance(bank, filter_bank(exact_bank(kBase, ratios, iterations), {})) < 1e-12);
    }
}

TEST_CASE("banks from random ratios equal exact arithmetic") {
    Random random(GENERATE(range(1U, 41U)));
    const auto fraction = [&random](std::size_t most) {
        return Fraction{1 + static_cast<std::int64_t>(random.below(most)),
                        1 + static_cast<std::int64_t>(random.below(most))};
    };
    std::vector<ExactRatio> exact(1 + random.below(5));
    std::vector<RatioTriple> ratios;
    for (ExactRatio& ratio : exact) {
        ratio = {fraction(8), fraction(5), fraction(5)};
        ratios.push_back({ratio.frequency.value(), ratio.gain.value(), ratio.decay.value()});
    }
    const auto iterations = static_cast<int>(random.below(6));
    CHECK(distance(grow_bank(kBase, ratios, iterations, Cents{0}), exact_bank(kBase, exact, iterations)) <
          1e-12);
}

TEST_CASE("merging adds gains and takes the gain-weighted mean of the decays") {
    const std::vector<RatioTriple> ratios{{2, 0.5, 4}, {2, 0.25, 1}};
    CHECK(distance(grow_bank(kBase, ratios, 1, Cents{0}), {kBase, {Hz{880}, 0.4 * 0.75, 0.2 * 3}}) < 1e-12);
}

TEST_CASE("within the merging distance 0.3333 acts as a third") {
    const std::vector<RatioTriple> ratios{{3, 0.5, 1}, {0.3333, 0.5, 1}};
    CHECK(grow_bank(kBase, ratios, 2, Cents{0.25}).size() == 5);
    CHECK(grow_bank(kBase, ratios, 2, Cents{0.1}).size() == 6);
}

TEST_CASE("a grown bank holds its base as given, and no two resonances that should have merged") {
    Random random(GENERATE(range(1U, 21U)));
    std::vector<RatioTriple> ratios(5);
    for (RatioTriple& ratio : ratios)
        ratio = {std::exp2(random.uniform(-1, 1)), random.uniform(0, 2), random.uniform(0.5, 2)};
    const Cents merge{random.uniform(0, 30)};
    const Bank bank = grow_bank(kBase, ratios, 6, merge);
    CHECK(std::count(bank.begin(), bank.end(), kBase) == 1);
    Cents closest{1200};
    for (std::size_t i = 1; i < bank.size(); ++i)
        closest = std::min(closest, interval(bank[i - 1].hz, bank[i].hz));
    CHECK(closest.value > merge.value);
}

TEST_CASE("a bank that would explode is refused with the limit named") {
    CHECK_THROWS_WITH(grow_bank(kBase, prime_ratios(100), kMaxIterations, Cents{0}),
                      contains("the limit of 100000000"));
}

TEST_CASE("the filter keeps what is in range, strong enough and among the strongest") {
    const Bank bank{
        {Hz{50}, 9, 1}, {Hz{60}, 0.1, 1}, {Hz{100}, -0.5, 1}, {Hz{200}, 0.3, 1}, {Hz{20'001}, 9, 1}};
    CHECK(filter_bank(bank, {}) == Bank{bank[1], bank[2], bank[3]});
    CHECK(filter_bank(bank, {.least_gain = 0.3}) == Bank{bank[2], bank[3]});
    CHECK(filter_bank(bank, {.strongest = 1}) == Bank{bank[2]});
}

TEST_CASE("a bank from a scale has each degree, in the periods on either side too") {
    const std::vector<Cents> degrees{Cents{386}, Cents{702}, Cents{1200}};
    const Bank bank = grow_bank(kBase, scale_ratios(degrees), 2, Cents{0.25});
    for (const double cents : {-1200.0, -814.0, -498.0, 0.0, 386.0, 702.0, 1200.0, 1586.0, 1902.0}) {
        CHECK(std::any_of(bank.begin(), bank.end(), [cents](const Resonance& r) {
            return std::abs(interval(kBase.hz, r.hz).value - cents) < 1e-6;
        }));
    }
}

}  // namespace
}  // namespace conchordal::test
