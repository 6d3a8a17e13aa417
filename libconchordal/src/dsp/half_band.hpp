#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace conchordal {

/// The coefficients of an elliptic half-band filter that is made of two chains of all-pass sections
/// (Valenzuela and Constantinides 1983). `transition` is the width of its slope, as a share of the
/// higher rate.
void design_half_band(double transition, std::span<float> coefficients) noexcept;

/// Doubles or halves the rate of one channel, with a delay of only a few frames. One object does one of
/// the two.
template <std::size_t kSections>
class HalfBand {
public:
    explicit HalfBand(double transition) noexcept { design_half_band(transition, coefficients_); }

    [[nodiscard]] std::array<float, 2> up(float sample) noexcept { return pass({sample, sample}); }
    [[nodiscard]] float down(float earlier, float later) noexcept {
        const std::array<float, 2> paths = pass({later, earlier});
        return 0.5F * (paths[0] + paths[1]);
    }

private:
    std::array<float, 2> pass(std::array<float, 2> paths) noexcept {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < kSections; ++i) {
            float& sample = paths[i % 2];
            outputs_[i] = coefficients_[i] * (sample - outputs_[i]) + inputs_[i];
            inputs_[i] = sample;
            sample = outputs_[i];
        }
        return paths;
    }

    std::array<float, kSections> coefficients_{};
    std::array<float, kSections> inputs_{};
    std::array<float, kSections> outputs_{};
};

}  // namespace conchordal
