#include "dsp/half_band.hpp"

#include <cmath>

#include "core/units.hpp"

namespace conchordal {

void design_half_band(double transition, std::span<float> coefficients) noexcept {
    constexpr int kTerms = 6;  // of the theta series, which fall as a square power of the nome
    const double selectivity = std::pow(std::tan((1 - 2 * transition) * kPi / 4), 2);
    const double root = std::pow(1 - selectivity * selectivity, 0.25);
    const double e = 0.5 * (1 - root) / (1 + root);
    const double nome = e + 2 * std::pow(e, 5) + 15 * std::pow(e, 9) + 150 * std::pow(e, 13);
    for (std::size_t i = 0; i < coefficients.size(); ++i) {
        const double angle =
            kPi * static_cast<double>(i + 1) / static_cast<double>(2 * coefficients.size() + 1);
        double above = 0;
        double below = -0.5;
        for (int m = 0; m < kTerms; ++m) {
            const double sign = m % 2 == 0 ? 1 : -1;
            above += sign * std::pow(nome, m * (m + 1) + 0.25) * std::sin((2 * m + 1) * angle);
            below += sign * std::pow(nome, m * m) * std::cos(2 * m * angle);
        }
        const double w = std::pow(above / below, 2);
        const double x = std::sqrt((1 - w * selectivity) * (1 - w / selectivity)) / (1 + w);
        coefficients[i] = static_cast<float>((1 - x) / (1 + x));
    }
}

}  // namespace conchordal
