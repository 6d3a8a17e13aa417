#include "life/crowd.hpp"

#include <cmath>

namespace conchordal {
namespace {

constexpr double kReach = 4;  // standard deviations

}  // namespace

Crowd::Crowd(const Log2Space& space)
    : sigma_(space.bins(kPersonalSpace)),
      pitches_(space.size()),
      classes_(static_cast<std::size_t>(space.bins_per_octave())) {}

bool Crowd::is_held(double place) const noexcept {
    const long bin = std::lround(place);
    return bin >= 0 && bin < std::ssize(pitches_) && pitches_[static_cast<std::size_t>(bin)] >= 0.5;
}

void Crowd::mark(double place, double weight) noexcept {
    const auto first = static_cast<std::ptrdiff_t>(std::ceil(place - kReach * sigma_));
    const auto last = static_cast<std::ptrdiff_t>(std::floor(place + kReach * sigma_));
    const std::ptrdiff_t octave = std::ssize(classes_);
    // A Gaussian by recurrence: the ratio of neighbouring values shrinks by a constant factor.
    const double z = (static_cast<double>(first) - place) / sigma_;
    double height = std::exp(-z * z / 2);
    double ratio = std::exp(-z / sigma_ - 0.5 / (sigma_ * sigma_));
    const double shrink = std::exp(-1 / (sigma_ * sigma_));
    auto pitch_class = static_cast<std::size_t>((first % octave + octave) % octave);
    for (std::ptrdiff_t bin = first; bin <= last; ++bin) {
        // Rounded to a fixed point, so that sums are exact and a voice leaves no trace.
        const double mark = weight * ((height + 0x1p22) - 0x1p22);
        if (bin >= 0 && bin < std::ssize(pitches_)) pitches_[static_cast<std::size_t>(bin)] += mark;
        classes_[pitch_class] += mark;
        if (++pitch_class == classes_.size()) pitch_class = 0;
        height *= ratio;
        ratio *= shrink;
    }
}

}  // namespace conchordal
