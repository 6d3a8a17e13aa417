#pragma once

#include <cstddef>
#include <string_view>

namespace conchordal {

/// A use of a Lua string pattern.
struct PatternSearch {
    std::string_view text;
    std::string_view pattern;  ///< Without its anchor.
    std::size_t start = 0;
    bool anchored = false;
    bool finds_all = false;
};

struct PatternCost {
    double steps = 0;
    double matches = 0;
};

/// The work that Lua's matcher will do, or something over `budget`. That matcher backtracks and
/// cannot be interrupted, so each search is first rehearsed here, where steps can be counted.
PatternCost pattern_cost(const PatternSearch& search, double budget);

}  // namespace conchordal
