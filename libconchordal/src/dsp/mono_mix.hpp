#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/units.hpp"

namespace conchordal {

/// The mean of the channels, for analysis. A channel that would cancel those before it is turned
/// over first, so that a miswired cable does not make a recording silent. Equal channels give
/// exactly themselves. There is no delay, and the samples do not depend on the block size.
class MonoMix {
public:
    MonoMix(std::size_t channels, Hz rate);

    /// `interleaved` holds as many frames as `mono`.
    void process(std::span<const float> interleaved, std::span<float> mono) noexcept;
    /// For two channels. `mono` may be `left`.
    void process(std::span<const float> left, std::span<const float> right, std::span<float> mono) noexcept;

private:
    /// How one channel joins the sum of those before it.
    struct Polarity {
        float gain = 1;
        float target = 1;
        float step_product = 0;  // of the channel and the sum, since the last decision
        float step_energy = 0;
        double product = 0;  // the same, averaged over many steps
        double energy = 0;

        void add(const float* channel, std::size_t stride, std::span<float> sum) noexcept;
        void decide(double retention) noexcept;
    };

    void mix(const float* first, const float* others, std::size_t stride, std::span<float> mono) noexcept;

    std::vector<Polarity> polarities_;
    double retention_;
    std::size_t step_position_ = 0;
};

}  // namespace conchordal
