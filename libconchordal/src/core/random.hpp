#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "core/units.hpp"

namespace conchordal {

/// SplitMix64 (Steele, Lea and Flood 2014) with its own distributions, because the standard
/// library's differ between implementations. Streams of one seed are independent.
class Random {
public:
    explicit Random(std::uint64_t seed = 0, std::uint64_t stream = 0) noexcept
        : state_(scramble(scramble(seed + kIncrement) + stream)) {}

    std::uint64_t bits() noexcept { return scramble(state_ += kIncrement); }
    /// In [0, 1).
    double uniform() noexcept { return static_cast<double>(bits() >> 11) * 0x1p-53; }
    double uniform(double low, double high) noexcept { return low + (high - low) * uniform(); }
    /// In [0, count).
    std::size_t below(std::size_t count) noexcept {
        return static_cast<std::size_t>(uniform() * static_cast<double>(count));
    }
    /// Mean 0, standard deviation 1.
    double normal() noexcept {
        const double radius = std::sqrt(-2 * std::log(1 - uniform()));
        return radius * std::cos(kTau * uniform());
    }

private:
    static constexpr std::uint64_t kIncrement = 0x9E3779B97F4A7C15;

    static std::uint64_t scramble(std::uint64_t x) noexcept {
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }

    std::uint64_t state_;
};

}  // namespace conchordal
