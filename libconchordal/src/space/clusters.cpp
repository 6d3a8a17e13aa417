#include "space/clusters.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

/// A member leaves its cluster only for one at less than this share of the distance, lest it flicker.
constexpr double kLoyalty = 0.8;
constexpr double kMergeMetres = Clusters::kReachMetres / 2;

}  // namespace

std::size_t Clusters::nearest(Position position, std::int64_t least_age) const noexcept {
    std::size_t best = kNone;
    double least = HUGE_VAL;
    for (std::size_t i = 0; i < kMost; ++i) {
        if (!clusters_[i].is_open || clusters_[i].age < least_age) continue;
        const double distance = squared_distance(position, clusters_[i].centre);
        if (distance < least) best = i;
        least = std::min(least, distance);
    }
    return best;
}

void Clusters::update(std::span<Member> members, std::int64_t settled_age) noexcept {
    assign(members);
    find_centres(members);
    open_or_close(members, settled_age);
}

void Clusters::assign(std::span<Member> members) const noexcept {
    for (Member& member : members) {
        const std::size_t best = member.weight > 0 ? nearest(member.position) : kNone;
        if (best == member.cluster) continue;
        const bool stays =
            best != kNone && member.cluster != kNone && clusters_[member.cluster].is_open &&
            squared_distance(member.position, clusters_[best].centre) >
                kLoyalty * kLoyalty * squared_distance(member.position, clusters_[member.cluster].centre);
        if (!stays) member.cluster = best;
    }
}

void Clusters::find_centres(std::span<const Member> members) noexcept {
    struct Sums {
        double weight = 0;
        Position position;
        double square = 0;
    };
    std::array<Sums, kMost + 1> sums{};
    for (const Member& member : members) {
        Sums& sum = sums[member.cluster];
        sum.weight += member.weight;
        sum.position = sum.position + member.weight * member.position;
        sum.square += member.weight * dot(member.position, member.position);
    }
    for (std::size_t i = 0; i < kMost; ++i) {
        Cluster& cluster = clusters_[i];
        cluster.is_open = sums[i].weight > 0;
        if (!cluster.is_open) continue;
        cluster.centre = (1 / sums[i].weight) * sums[i].position;
        cluster.radius_metres =
            std::sqrt(std::max(0.0, sums[i].square / sums[i].weight - dot(cluster.centre, cluster.centre)));
        ++cluster.age;
    }
}

void Clusters::open_or_close(std::span<Member> members, std::int64_t settled_age) noexcept {
    Member* farthest = nullptr;
    double far = kReachMetres * kReachMetres;
    for (Member& member : members) {
        if (member.weight == 0) continue;
        const double distance = member.cluster == kNone
                                    ? HUGE_VAL
                                    : squared_distance(member.position, clusters_[member.cluster].centre);
        if (distance > far) farthest = &member;
        far = std::max(far, distance);
    }

    // Of the closest two, the younger is the one to go.
    std::size_t free = kNone;
    std::size_t spare = kNone;
    double close = HUGE_VAL;
    for (std::size_t i = 0; i < kMost; ++i) {
        if (!clusters_[i].is_open) free = std::min(free, i);
        for (std::size_t j = 0; j < i && clusters_[i].is_open; ++j) {
            const double distance = squared_distance(clusters_[i].centre, clusters_[j].centre);
            if (!clusters_[j].is_open || distance >= close) continue;
            close = distance;
            spare = clusters_[j].age < clusters_[i].age ? j : i;
        }
    }

    const bool gives_way =
        farthest != nullptr && free == kNone && far > 4 * close && clusters_[spare].age >= settled_age;
    if (gives_way || close < kMergeMetres * kMergeMetres) {
        clusters_[spare].is_open = false;
        assign(members);
    } else if (farthest != nullptr && free != kNone) {
        clusters_[free] = {.is_open = true, .centre = farthest->position};
        farthest->cluster = free;
    }
}

}  // namespace conchordal
