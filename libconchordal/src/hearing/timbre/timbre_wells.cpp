#include "hearing/timbre/timbre_wells.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

constexpr std::size_t kSeriesLength = 7;
constexpr std::size_t kLowerMembers = 4;
constexpr double kWellCompression = 0.3;  // as loudness grows with amplitude
constexpr Cents kWellWidth{12};
constexpr double kPriorDepth = 0.1;
/// A harmonic well this close to one of the timbre's own would only beat against it.
constexpr Cents kPriorClearance{110};
constexpr int kDescentSteps = 8;

std::vector<TimbreWell> wells_of_pairs(const HeardTimbre& timbre, double scale) {
    std::vector<TimbreWell> wells;
    for (std::size_t upper = 1; upper < std::min(timbre.size(), kSeriesLength); ++upper) {
        for (std::size_t lower = 0; lower < std::min(upper, kLowerMembers); ++lower) {
            wells.push_back(
                {interval(Hz{timbre[lower].ratio}, Hz{timbre[upper].ratio}),
                 scale * std::pow(timbre[lower].amplitude * timbre[upper].amplitude, kWellCompression)});
        }
    }
    return wells;
}

}  // namespace

HeardTimbre harmonic_timbre() noexcept {
    HeardTimbre timbre;
    for (std::size_t k = 1; k <= kSeriesLength; ++k)
        timbre.push_back({static_cast<double>(k), 1 / static_cast<double>(k)});
    return timbre;
}

TimbreWells::TimbreWells(std::span<const WeightedTimbre> band) {
    double total = 0;
    for (const WeightedTimbre& member : band) total += member.weight;
    std::vector<TimbreWell> own;
    for (const auto& [timbre, weight] : band) {
        const std::vector<TimbreWell> wells = wells_of_pairs(timbre, weight / total);
        own.insert(own.end(), wells.begin(), wells.end());
    }
    wells_ = own;
    for (const TimbreWell& prior : wells_of_pairs(harmonic_timbre(), kPriorDepth)) {
        const auto is_near = [&](const TimbreWell& well) {
            return apart(well.interval, prior.interval) < kPriorClearance;
        };
        if (std::none_of(own.begin(), own.end(), is_near)) wells_.push_back(prior);
    }
}

TimbreWells TimbreWells::folded(Cents period) const {
    TimbreWells classes = *this;
    classes.period_ = period;
    return classes;
}

Cents TimbreWells::offset(Cents from, Cents to) const noexcept {
    return period_ ? to - from - *period_ * std::floor((to - from) / *period_ + 0.5) : to - from;
}

Cents TimbreWells::apart(Cents a, Cents b) const noexcept {
    return Cents{std::abs(offset(a, b).value)};
}

// Mean shift: each step goes to the mean of the wells, weighted by their depth at the last place.
std::vector<TimbreWell> TimbreWells::floors() const {
    std::vector<TimbreWell> floors = wells_;
    for (TimbreWell& floor : floors) {
        for (int step = 0; step < kDescentSteps; ++step) {
            Cents pull{};
            floor.depth = 0;
            for (const TimbreWell& well : wells_) {
                const Cents away = offset(floor.interval, well.interval);
                const double z = away / kWellWidth;
                const double depth = std::abs(z) < 5 ? well.depth * std::exp(-z * z / 2) : 0;
                floor.depth += depth;
                pull += depth * away;
            }
            if (floor.depth > 0) floor.interval += pull / floor.depth;
        }
        if (period_) floor.interval -= *period_ * std::floor(floor.interval / *period_);
    }
    return floors;
}

}  // namespace conchordal
