#pragma once

#include <cmath>
#include <compare>
#include <cstdint>

namespace conchordal {

inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kTau = 2 * kPi;

/// A number with a unit. Bare numbers and other units do not convert to it.
template <class Unit>
struct Quantity {
    double value = 0;

    constexpr Quantity() = default;
    constexpr explicit Quantity(double amount) : value(amount) {}

    friend constexpr auto operator<=>(Quantity, Quantity) = default;
    friend constexpr Quantity operator-(Quantity a) { return Quantity{-a.value}; }
    friend constexpr Quantity operator+(Quantity a, Quantity b) { return Quantity{a.value + b.value}; }
    friend constexpr Quantity operator-(Quantity a, Quantity b) { return Quantity{a.value - b.value}; }
    friend constexpr Quantity operator*(Quantity a, double k) { return Quantity{a.value * k}; }
    friend constexpr Quantity operator*(double k, Quantity a) { return Quantity{a.value * k}; }
    friend constexpr Quantity operator/(Quantity a, double k) { return Quantity{a.value / k}; }
    friend constexpr double operator/(Quantity a, Quantity b) { return a.value / b.value; }
    constexpr Quantity& operator+=(Quantity b) { return *this = *this + b; }
    constexpr Quantity& operator-=(Quantity b) { return *this = *this - b; }
};

using Hz = Quantity<struct HzUnit>;
using Seconds = Quantity<struct SecondsUnit>;
using Cents = Quantity<struct CentsUnit>;
using Decibels = Quantity<struct DecibelsUnit>;

/// A position or a length in sample frames.
using FrameCount = std::int64_t;

inline FrameCount to_frames(Seconds time, Hz rate) {
    return std::llround(time.value * rate.value);
}

inline Seconds to_seconds(FrameCount frames, Hz rate) {
    return Seconds{static_cast<double>(frames) / rate.value};
}

/// Of an amplitude ratio.
inline Decibels to_decibels(double gain) {
    return Decibels{20 * std::log10(gain)};
}

inline double to_gain(Decibels level) {
    return std::pow(10.0, level.value / 20);
}

/// How far `to` lies above `from`.
inline Cents interval(Hz from, Hz to) {
    return Cents{1200 * std::log2(to / from)};
}

inline Hz transpose(Hz pitch, Cents by) {
    return pitch * std::exp2(by.value / 1200);
}

/// The share of a leaky integrator's state that survives one `step`.
inline double retention(Seconds step, Seconds time_constant) {
    return time_constant.value > 0 ? std::exp(-(step / time_constant)) : 0;
}

}  // namespace conchordal
