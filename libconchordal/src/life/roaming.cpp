#include "life/roaming.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

constexpr float kFreshShare = 0.5F;
/// Another place must be better by this share, and by this much besides.
constexpr double kRestlessShare = 0.15;
constexpr double kLeastBetterment = 0.01;
/// At this distance a good place has lost half of its appeal.
constexpr double kHalfAppealMetres = 100;
/// It stops this far from the middle of its goal.
constexpr double kArrivalMetres = 1.2;
/// The share of a change of course that is made in a hop.
constexpr double kAgility = 0.08;

}  // namespace

void Roaming::choose(const Tastes& tastes, const Clusters& clusters, Position position,
                     std::size_t home) noexcept {
    std::array<double, Clusters::kMost + 1> scores{};
    std::size_t best = Clusters::kNone;
    for (std::size_t i = 0; i < tastes.size(); ++i) {
        const std::optional<float> taste = tastes[i];
        const float appeal = taste ? std::lerp(appeals_[i].value_or(*taste), *taste, kFreshShare) : 0;
        appeals_[i] = taste ? std::optional(appeal) : std::nullopt;
        if (!taste && goal_ == i) goal_ = Clusters::kNone;
        if (!taste) continue;
        const double metres = metres_between(position, clusters[i].centre);
        scores[i] = appeal > 0 ? appeal / (1 + metres / kHalfAppealMetres) : appeal;
        if (best == Clusters::kNone || scores[i] > scores[best]) best = i;
    }
    const double present = scores[goal_ != Clusters::kNone ? goal_ : home];
    if (scores[best] > present + kRestlessShare * std::abs(present) + kLeastBetterment) goal_ = best;
}

void Roaming::walk(const Clusters& clusters, Position position, double metres) noexcept {
    Position wanted;
    if (goal_ != Clusters::kNone) {
        const Position centre = clusters[goal_].centre;
        const double distance = metres_between(position, centre);
        if (distance > kArrivalMetres && clusters[goal_].is_open) {
            // It slows down in time, so that a fast voice does not overshoot.
            const double pace = std::min(1.0, kAgility * distance / (4 * metres));
            wanted = (pace / distance) * (centre - position);
        } else {
            goal_ = Clusters::kNone;
        }
    }
    heading_ = heading_ + kAgility * (wanted - heading_);
    if (goal_ == Clusters::kNone && dot(heading_, heading_) < 1e-8) heading_ = {};
    offset_ = offset_ + metres * heading_;
}

}  // namespace conchordal
