#include "piece/formats/lua/lua_pattern.hpp"

#include "fuzz.hpp"

using namespace conchordal;

// A byte of options, a pattern, a line end and a text. A search must stop near its budget, and one that
// fits must cost the same under a larger budget.
FUZZ_TARGET {
    const std::size_t split = bytes.find('\n', 1);
    if (split == std::string_view::npos) return;
    // Apart, so that a read past either is seen.
    const std::vector<char> pattern(bytes.begin() + 1, bytes.begin() + split);
    const std::vector<char> text(bytes.begin() + split + 1, bytes.end());
    const auto options = static_cast<unsigned char>(bytes[0]);
    const PatternSearch search{{text.data(), text.size()},
                               {pattern.data(), pattern.size()},
                               std::size_t{options} / 4 % 8,
                               (options & 1) != 0,
                               (options & 2) != 0};
    constexpr double kBudget = 20'000;
    const PatternCost cost = pattern_cost(search, kBudget);
    fuzz::expect(cost.steps <= kBudget + 4 * static_cast<double>(bytes.size()));
    fuzz::expect(cost.matches <= static_cast<double>(text.size() + 1));
    if (cost.steps > kBudget) return;
    const PatternCost again = pattern_cost(search, 10 * kBudget);
    fuzz::expect(again.steps == cost.steps && again.matches == cost.matches);
}
