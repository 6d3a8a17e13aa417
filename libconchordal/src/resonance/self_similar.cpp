#include "resonance/self_similar.hpp"

#include <algorithm>
#include <numeric>

#include "core/error.hpp"

namespace conchordal {
namespace {

using Bank = std::vector<Resonance>;

constexpr std::size_t kMaxGrownResonances = 1'000'000;
constexpr std::size_t kMaxMergeSteps = 100'000'000;
constexpr Cents kRoundingError{1e-8};

void absorb(Resonance& kept, const Resonance& other) {
    const double gain = kept.gain + other.gain;
    if (gain > 0) kept.decay += (other.decay - kept.decay) * (other.gain / gain);
    kept.gain = gain;
}

/// Merges `ratio` times `parents` into `set`, giving `merged`. All three are sorted. A product
/// joins the nearest resonance within a factor of `tolerance`, which keeps its frequency.
void merge_products(const Bank& set, const Bank& parents, const RatioTriple& ratio, double tolerance,
                    Bank& merged) {
    merged.clear();
    auto next = set.begin();
    for (const Resonance& parent : parents) {
        const Resonance product{parent.hz * ratio.frequency, parent.gain * ratio.gain,
                                parent.decay * ratio.decay};
        while (next != set.end() && next->hz <= product.hz) merged.push_back(*next++);
        const double below = merged.empty() ? HUGE_VAL : std::max(product.hz / merged.back().hz, 1.0);
        const double above = next == set.end() ? HUGE_VAL : next->hz / product.hz;
        if (std::min(below, above) > tolerance) {
            merged.push_back(product);
            continue;
        }
        if (above < below) merged.push_back(*next++);
        absorb(merged.back(), product);
    }
    merged.insert(merged.end(), next, set.end());
}

/// The base is never merged away, so the scale of gains and decays is set by its entry.
void scale_to(const Resonance& base, Bank& set) {
    const Resonance grown =
        *std::find_if(set.begin(), set.end(), [&](const Resonance& r) { return r.hz == base.hz; });
    for (Resonance& resonance : set) {
        resonance.gain = resonance.gain / grown.gain * base.gain;
        resonance.decay = resonance.decay / grown.decay * base.decay;
    }
}

[[noreturn]] void refuse(std::size_t limit, std::string_view of_what, int iterations, std::size_t ratios) {
    fail(
        "iterations = {}: with {} ratios the bank would pass the limit of {} {}; use fewer iterations or "
        "ratios, or a larger --merge-cents",
        iterations, ratios, limit, of_what);
}

}  // namespace

void declare(ParameterTable& table, RatioTriple& ratio) {
    table.add("frequency", ratio.frequency, {1e-4, 1e4}, "the factor for the frequency, such as 3/2");
    table.add("gain", ratio.gain, {0, 100}, "the factor for the gain");
    table.add("decay", ratio.decay, {1e-3, 1e3}, "the factor for the decay rate; above 1 dies sooner");
}

std::vector<RatioTriple> prime_ratios(int count) {
    std::vector<RatioTriple> ratios{{1, 1, 1}};
    for (int number = 2; count > 0; ++number) {
        int divisor = 2;
        while (number % divisor != 0) ++divisor;
        if (divisor < number) continue;
        const double prime = number;
        ratios.push_back({prime, 1 / prime, 1});
        ratios.push_back({1 / prime, 1 / prime, 1});
        --count;
    }
    return ratios;
}

std::vector<RatioTriple> scale_ratios(std::span<const Cents> degrees) {
    // Together the inner degrees weigh as much as the tonic, so that a degree stays stronger than
    // the sums of two degrees that fall between the notes.
    std::vector<RatioTriple> ratios{{1, 1, 1}};
    for (const Cents degree : degrees) {
        ratios.push_back({std::exp2(degree.value / 1200), 1 / static_cast<double>(degrees.size()), 1});
    }
    ratios.back().gain = 0.5;
    ratios.push_back({1 / ratios.back().frequency, 0.5, 1});
    return ratios;
}

Bank grow_bank(const Resonance& base, std::span<const RatioTriple> ratios, int iterations, Cents merge) {
    const double tolerance = std::exp2(std::max(merge, kRoundingError).value / 1200);
    Bank set{{base.hz, 1, 1}};
    Bank merged;
    std::size_t steps = 0;
    std::size_t passes_left = ratios.size() * static_cast<std::size_t>(iterations);
    for (int iteration = 0; iteration < iterations; ++iteration) {
        const Bank parents = set;
        for (const RatioTriple& ratio : ratios) {
            // The set never shrinks, so each pass to come costs at least as much as this one.
            const std::size_t cost = set.size() + parents.size();
            if (steps + cost * passes_left-- > kMaxMergeSteps)
                refuse(kMaxMergeSteps, "merging steps", iterations, ratios.size());
            steps += cost;
            merge_products(set, parents, ratio, tolerance, merged);
            set.swap(merged);
            if (set.size() > kMaxGrownResonances)
                refuse(kMaxGrownResonances, "resonances", iterations, ratios.size());
        }
        scale_to({base.hz, 1, 1}, set);  // keeps the numbers in range
    }
    scale_to(base, set);
    return set;
}

Bank filter_bank(Bank bank, const BankFilter& filter) {
    // A product such as 180 · (1/3) must not miss a limit of 60 by its last bit.
    constexpr double kSlack = 1e-12;
    std::erase_if(bank, [&](const Resonance& r) {
        return r.hz * (1 + kSlack) < filter.lowest || r.hz * (1 - kSlack) > filter.highest ||
               std::abs(r.gain) * (1 + kSlack) < filter.least_gain;
    });
    return strongest_of(bank, filter.strongest);
}

Bank strongest_of(std::span<const Resonance> bank, int count) {
    if (count == 0 || count >= std::ssize(bank)) return {bank.begin(), bank.end()};

    std::vector<std::size_t> order(bank.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
        return std::abs(bank[a].gain) > std::abs(bank[b].gain);
    });
    order.resize(static_cast<std::size_t>(count));
    std::sort(order.begin(), order.end());
    Bank strongest;
    strongest.reserve(order.size());
    for (const std::size_t index : order) strongest.push_back(bank[index]);
    return strongest;
}

}  // namespace conchordal
