#include "dsp/biquad.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace conchordal {
namespace {

constexpr double kButterworth = std::numbers::sqrt2;  // 1 / Q
constexpr double kHighestCorner = 0.49;               // of the rate

}  // namespace

Biquad::Biquad(Quadratic numerator, Quadratic denominator, Hz corner, Hz rate) noexcept {
    const double k = 1 / std::tan(kPi * std::min(corner / rate, kHighestCorner));
    const auto transformed = [k](Quadratic p) {
        return std::array{p.squared * k * k + p.linear * k + p.constant, 2 * (p.constant - p.squared * k * k),
                          p.squared * k * k - p.linear * k + p.constant};
    };
    const std::array<double, 3> b = transformed(numerator);
    const std::array<double, 3> a = transformed(denominator);
    b0_ = b[0] / a[0];
    b1_ = b[1] / a[0];
    b2_ = b[2] / a[0];
    a1_ = a[1] / a[0];
    a2_ = a[2] / a[0];
}

Biquad Biquad::high_pass(Hz corner, Hz rate) noexcept {
    return {{1, 0, 0}, {1, kButterworth, 1}, corner, rate};
}

Biquad Biquad::low_pass(Hz corner, Hz rate) noexcept {
    return {{0, 0, 1}, {1, kButterworth, 1}, corner, rate};
}

Biquad Biquad::low_shelf(Hz corner, Decibels gain, Hz rate) noexcept {
    const double a = to_gain(gain / 2);
    const double slope = kButterworth * std::sqrt(a);
    return {{a, a * slope, a * a}, {a, slope, 1}, corner, rate};
}

Biquad Biquad::high_shelf(Hz corner, Decibels gain, Hz rate) noexcept {
    const double a = to_gain(gain / 2);
    const double slope = kButterworth * std::sqrt(a);
    return {{a * a, a * slope, a}, {1, slope, a}, corner, rate};
}

Biquad Biquad::bell(Hz corner, Decibels gain, double q, Hz rate) noexcept {
    const double a = to_gain(gain / 2);
    return {{1, a / q, 1}, {1, 1 / (a * q), 1}, corner, rate};
}

void Biquad::process(std::span<float> samples) noexcept {
    for (float& sample : samples) {
        const double in = sample;
        const double out = b0_ * in + first_state_;
        first_state_ = b1_ * in + second_state_ - a1_ * out;
        second_state_ = b2_ * in - a2_ * out;
        sample = static_cast<float>(out);
    }
}

}  // namespace conchordal
