#include "hearing/consonance.hpp"

#include <algorithm>
#include <cmath>

#include "core/erb.hpp"
#include "hearing/roughness.hpp"

namespace conchordal {

Scores ConsonanceModel::judge(std::span<const Partial> partials) {
    constexpr int kRoots = 6;
    constexpr double kFit = 0.008;
    double beating = 0;
    for (std::size_t i = 0; i < partials.size(); ++i) {
        const double band = erb_width(Hz{partials[i].hz}).value;
        for (std::size_t j = i + 1; j < partials.size() && partials[j].hz < partials[i].hz + 2 * band; ++j) {
            beating += partials[i].weight * partials[j].weight *
                       roughness_kernel((partials[j].hz - partials[i].hz) / band);
        }
    }
    const auto strongest =
        std::max_element(partials.begin(), partials.end(),
                         [](const Partial& a, const Partial& b) { return a.weight < b.weight; });
    double best = 0;
    for (int k = 1; k <= kRoots && !partials.empty(); ++k) {
        double fit = 0;
        for (const Partial& partial : partials) {
            const double harmonic = static_cast<double>(partial.hz) * k / strongest->hz;
            if (std::abs(std::round(harmonic) / harmonic - 1) < kFit) fit += partial.weight;
        }
        best = std::max(best, fit);
    }
    const double roughness = std::min(4 * beating, 1.0);
    return {roughness, best, (1 + best - roughness) / 2};
}

}  // namespace conchordal
