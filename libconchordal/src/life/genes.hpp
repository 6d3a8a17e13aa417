#pragma once

#include <algorithm>
#include <cmath>

#include "core/random.hpp"
#include "instruments/timbre.hpp"

namespace conchordal {

/// How a lineage's timbre has come to differ from its group's. Being relative, it lets a `[[set]]`
/// still steer the whole group.
struct Genes {
    double brightness = 0;  ///< Added.
    double stiffness = 0;   ///< In doublings.
    double damping = 0;     ///< In doublings.

    /// `amount` runs from 0 to 1.
    [[nodiscard]] Genes mutated(double amount, Random& random) const noexcept {
        constexpr double kMostBrightness = 0.3;
        constexpr double kMostDoublings = 6;
        const auto stray = [&](double gene, double step, double limit) {
            return std::clamp(gene + amount * step * random.normal(), -limit, limit);
        };
        return {stray(brightness, 0.15, kMostBrightness), stray(stiffness, 2, kMostDoublings),
                stray(damping, 1, kMostDoublings)};
    }

    [[nodiscard]] Timbre express(const Timbre& group) const noexcept {
        return {std::clamp(group.brightness + brightness, 0.0, 1.0),
                std::min(1.0, group.stiffness * std::exp2(stiffness)), group.damping * std::exp2(damping)};
    }
};

}  // namespace conchordal
