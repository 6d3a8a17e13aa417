#pragma once

#include <complex>

#include "core/units.hpp"

namespace conchordal {

/// The offset of a performance from equal temperament at A440: a mean on the circle of one semitone.
class TuningMeter {
public:
    /// `midi` is a fractional note number.
    void hear(double midi, double weight) noexcept {
        sum_ += std::polar(weight, kTau * (midi - std::round(midi)));
    }
    void fade(double retention) noexcept { sum_ *= retention; }

    /// From -50 to 50 cents. It passes either end by a little rather than jump from `before` to the
    /// other, which would move every note by a semitone.
    [[nodiscard]] Cents offset(Cents before) const noexcept {
        constexpr double kFarthest = 55;
        if (std::norm(sum_) < 1e-12) return before;
        const double cents = 100 * std::arg(sum_) / kTau;
        const double nearest = cents + 100 * std::round((before.value - cents) / 100);
        return Cents{std::abs(nearest) < kFarthest ? nearest : cents};
    }

private:
    std::complex<double> sum_;
};

}  // namespace conchordal
