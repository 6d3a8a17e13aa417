#pragma once

#include <cmath>

#include "core/units.hpp"

namespace conchordal {

/// The ERB-rate scale of Glasberg and Moore (1990): one unit is one critical band of the ear.
inline double erb_rate(Hz frequency) {
    return 21.4 * std::log10(0.00437 * frequency.value + 1);
}

inline Hz from_erb_rate(double rate) {
    return Hz{(std::pow(10.0, rate / 21.4) - 1) / 0.00437};
}

inline Hz erb_width(Hz frequency) {
    return Hz{24.7 * (0.00437 * frequency.value + 1)};
}

}  // namespace conchordal
