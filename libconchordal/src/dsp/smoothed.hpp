#pragma once

#include <cmath>

#include "core/units.hpp"

namespace conchordal {

/// A control that follows its target with a lag, so that turning it does not click.
class Smoothed {
public:
    /// `rate` is how often `next` is called.
    Smoothed(double value, Hz rate, Seconds lag = Seconds{0.02})
        : value_(value), target_(value), kept_(retention(Seconds{1 / rate.value}, lag)) {}

    void aim(double target) noexcept { target_ = target; }
    void arrive() noexcept { value_ = target_; }
    double next() noexcept {
        if (value_ == target_) return value_;
        const double gap = (value_ - target_) * kept_;
        value_ = std::abs(gap) < 1e-12 ? target_ : target_ + gap;
        return value_;
    }
    [[nodiscard]] double value() const noexcept { return value_; }
    [[nodiscard]] bool has_arrived() const noexcept { return value_ == target_; }
    [[nodiscard]] double target() const noexcept { return target_; }

private:
    double value_;
    double target_;
    double kept_;
};

/// `dry` at a mix of 0 and `wet` at 1, each exactly.
inline float crossfade(float dry, float wet, float mix) noexcept {
    return (1 - mix) * dry + mix * wet;
}

/// 0 up to `low`, 1 from `high`, and an S between them.
inline double smooth_step(double x, double low, double high) noexcept {
    const double t = x <= low ? 0 : x >= high ? 1 : (x - low) / (high - low);
    return t * t * (3 - 2 * t);
}

}  // namespace conchordal
