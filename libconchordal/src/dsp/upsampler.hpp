#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "core/units.hpp"

namespace conchordal {

/// Raises the rate of one channel by a whole factor, without allocating as it runs. It is for sound
/// that stays under two thirds of the old Nyquist frequency, and delays it by eight old frames.
class Upsampler {
public:
    explicit Upsampler(std::size_t factor) : phases_(factor) {
        constexpr double kRadius = kTaps / 2.0;
        for (std::size_t phase = 0; phase < factor; ++phase) {
            for (std::size_t tap = 0; tap < kTaps; ++tap) {
                const double offset = static_cast<double>(tap) - (kRadius - 1) -
                                      static_cast<double>(phase) / static_cast<double>(factor);
                const double turn = kPi * offset / kRadius;
                const double blackman = 0.42 + 0.5 * std::cos(turn) + 0.08 * std::cos(2 * turn);
                const double sinc = offset == 0 ? 1 : std::sin(kPi * offset) / (kPi * offset);
                phases_[phase][tap] = static_cast<float>(blackman * sinc);
            }
        }
    }

    /// Writes `factor` frames for each that it is given.
    void process(std::span<const float> input, float* output) noexcept {
        for (const float sample : input) {
            std::copy(history_.begin() + 1, history_.end(), history_.begin());
            history_.back() = sample;
            for (const std::array<float, kTaps>& taps : phases_) {
                float sum = 0;
                for (std::size_t tap = 0; tap < kTaps; ++tap) sum += taps[tap] * history_[tap];
                *output++ = sum;
            }
        }
    }

private:
    static constexpr std::size_t kTaps = 16;

    std::vector<std::array<float, kTaps>> phases_;
    std::array<float, kTaps> history_{};
};

}  // namespace conchordal
