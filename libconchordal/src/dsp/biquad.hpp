#pragma once

#include <span>

#include "core/units.hpp"

namespace conchordal {

/// A filter of the second order on one channel. Each is the bilinear transform of the analogue filter of
/// its name, warped to agree with it at `corner` (Bristow-Johnson's "Audio EQ Cookbook").
class Biquad {
public:
    /// Both are Butterworth filters: 3 dB down at the corner, and 12 dB for each octave beyond it.
    static Biquad high_pass(Hz corner, Hz rate) noexcept;
    static Biquad low_pass(Hz corner, Hz rate) noexcept;
    /// Half of the gain is reached at the corner.
    static Biquad low_shelf(Hz corner, Decibels gain, Hz rate) noexcept;
    static Biquad high_shelf(Hz corner, Decibels gain, Hz rate) noexcept;
    static Biquad bell(Hz corner, Decibels gain, double q, Hz rate) noexcept;

    void process(std::span<float> samples) noexcept;

private:
    /// A polynomial in s, where s = i at the corner.
    struct Quadratic {
        double squared;
        double linear;
        double constant;
    };

    Biquad(Quadratic numerator, Quadratic denominator, Hz corner, Hz rate) noexcept;

    double b0_, b1_, b2_, a1_, a2_;
    double first_state_ = 0;
    double second_state_ = 0;
};

}  // namespace conchordal
