#pragma once

#include <cmath>
#include <cstdint>
#include <span>

#include "core/units.hpp"

// What keeps the partials of a sustained body from being as smooth and as still as an oscillator's.
namespace conchordal {

/// A random walk with a standard deviation of 1 that keeps `retention` of its value at each step.
struct Wander {
    float retention = 0;
    float reach = 0;

    Wander() = default;
    Wander(Seconds step, Seconds time_constant)
        : retention(static_cast<float>(conchordal::retention(step, time_constant))),
          reach(std::sqrt(3 * (1 - retention * retention))) {}

    /// It has a generator of its own, since a section draws 20,000 numbers a second.
    [[nodiscard]] float next(float value, std::uint32_t& seed) const noexcept {
        seed = seed * 1664525U + 1013904223U;
        return value * retention + reach * 0x1p-31F * static_cast<float>(static_cast<std::int32_t>(seed));
    }
};

/// Sends `share` of the harmonics' power through dense fixed resonances. Where many overlap, their sum is
/// a complex Gaussian over frequency, with broad peaks and deep, narrow dips. The total power is kept.
/// `octaves` is the place of the first harmonic on that curve, and is above 0.
void pass_through_resonances(std::span<float> amplitudes, float octaves, float share) noexcept;

/// The noise in one harmonic: a random walk, and the same smoothed once more. That gives its band the
/// steep sides of a crowd's tuning, and leaves the valleys between formants quiet.
struct BlurState {
    float walk = 0;
    float smooth = 0;
};

/// Turns `share` of each harmonic's power into a band of noise around it, as wide as its walk is fast.
/// Harmonics in the bass keep more of their tone, since slow noise there would be heard as coming and going.
void blur_harmonics(std::span<float> amplitudes, std::span<const Wander> walks, std::span<BlurState> states,
                    Hz pitch, float share, std::uint32_t& seed) noexcept;

}  // namespace conchordal
