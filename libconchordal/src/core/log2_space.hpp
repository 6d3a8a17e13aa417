#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>

#include "core/units.hpp"

namespace conchordal {

/// A grid of frequencies with equal steps in pitch. Positions on it are fractional bins.
class Log2Space {
public:
    Log2Space(Hz lowest, std::size_t bins, int bins_per_octave) noexcept
        : lowest_(lowest),
          bins_(bins),
          bins_per_octave_(bins_per_octave),
          log_step_(std::numbers::ln2 / bins_per_octave) {}

    /// The grid that starts at `lowest` and does not pass `highest`.
    static Log2Space spanning(Hz lowest, Hz highest, int bins_per_octave) noexcept {
        const double steps = std::floor(std::log2(highest / lowest) * bins_per_octave + 1e-9);
        return {lowest, static_cast<std::size_t>(steps) + 1, bins_per_octave};
    }

    [[nodiscard]] std::size_t size() const noexcept { return bins_; }
    [[nodiscard]] int bins_per_octave() const noexcept { return bins_per_octave_; }
    [[nodiscard]] Hz lowest() const noexcept { return lowest_; }
    [[nodiscard]] Hz highest() const noexcept { return hz(static_cast<double>(bins_ - 1)); }
    [[nodiscard]] Hz hz(double bin) const noexcept { return lowest_ * std::exp2(bin / bins_per_octave_); }
    [[nodiscard]] double bin(Hz pitch) const noexcept {
        return std::log2(pitch / lowest_) * bins_per_octave_;
    }
    [[nodiscard]] double bins(Cents width) const noexcept { return width.value / 1200 * bins_per_octave_; }
    /// The ratio of frequencies across so many bins. A glide asks for it on every tick, so small
    /// steps take a series, which is as exact there.
    [[nodiscard]] double ratio(double bins) const noexcept {
        const double x = bins * log_step_;
        if (std::abs(x) > 0.002) return std::exp(x);
        return 1 + x + x * x * (0.5 + x * (1.0 / 6 + x * (1.0 / 24)));
    }

private:
    Hz lowest_;
    std::size_t bins_;
    int bins_per_octave_;
    double log_step_;
};

}  // namespace conchordal
