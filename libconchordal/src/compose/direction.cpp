#include "compose/direction.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

constexpr Seconds kEndlessCycle{150};

}  // namespace

double along_curve(std::span<const double> points, double share) noexcept {
    const double place = std::clamp(share, 0.0, 1.0) * static_cast<double>(points.size() - 1);
    const auto below = static_cast<std::size_t>(place);
    return std::lerp(points[below], points[std::min(below + 1, points.size() - 1)],
                     place - std::floor(place));
}

std::optional<double> TensionCurve::at(Seconds time, std::optional<Seconds> end) const noexcept {
    if (points.empty()) return std::nullopt;
    return along_curve(points, end ? (time - start) / std::max(*end - start, Seconds{1e-3})
                                   : std::fmod((time - start) / kEndlessCycle, 1.0));
}

double Directions::tension(Seconds time, std::optional<Seconds> end, double undrawn) const noexcept {
    const double arrived =
        curve_fade > Seconds{0} ? std::clamp((time - curve.start) / curve_fade, 0.0, 1.0) : 1;
    const double drawn = std::lerp(earlier_curve.at(time, end).value_or(undrawn),
                                   curve.at(time, end).value_or(undrawn), arrived);
    return std::clamp(drawn + tension_shift, 0.0, 1.0);
}

}  // namespace conchordal
