#pragma once

#include <cmath>
#include <cstddef>

#include "core/units.hpp"

namespace conchordal {

/// The weight of `tap` in a Hann-windowed sinc of an even number of `taps`, which finds the point
/// `fraction` of the way between the middle two.
inline float interpolation_weight(std::size_t tap, std::size_t taps, double fraction) noexcept {
    const double radius = static_cast<double>(taps) / 2;
    const double offset = static_cast<double>(tap) - (radius - 1) - fraction;
    if (offset == std::round(offset)) return offset == 0 ? 1.0F : 0.0F;
    const double sinc = std::sin(kPi * offset) / (kPi * offset);
    return static_cast<float>(sinc * (0.5 + 0.5 * std::cos(kPi * offset / radius)));
}

}  // namespace conchordal
