#include "space/clusters.hpp"

#include <algorithm>
#include <set>
#include <vector>

#include "core/random.hpp"
#include "support/catch.hpp"

namespace conchordal {
namespace {

TEST_CASE("groups that lie apart get a cluster each, and past the limit the nearest share one") {
    Random random(GENERATE(1U, 2U, 3U, 4U));
    const std::size_t groups = GENERATE(1U, 2U, 6U, 9U);
    // Those past the sixth lie 8 m from an earlier one, and the rest 100 m apart.
    std::vector<Clusters::Member> members;
    for (std::size_t i = 0; i < 10 * groups; ++i) {
        const std::size_t group = i % groups;
        const Position centre{100.0 * static_cast<double>(group % 6), group < 6 ? 0.0 : 8.0, 0};
        members.push_back({centre + Position{random.uniform(-1, 1), random.uniform(-1, 1), 0}, 1});
    }
    Clusters clusters;
    for (int round = 0; round < 60; ++round) clusters.update(members, 0);

    std::set<std::size_t> used;
    for (std::size_t i = 0; i < members.size(); ++i) {
        CHECK(members[i].cluster == members[i % groups % 6].cluster);
        used.insert(members[i].cluster);
    }
    CHECK(used.size() == std::min(groups, Clusters::kMost));
}

TEST_CASE("clusters join when their members meet, and part when they leave") {
    std::vector<Clusters::Member> members{{{0, 0, 0}, 1}, {{0, 0, 0}, 1}};
    Clusters clusters;
    const auto share_one_at = [&](double metres) {
        members[1].position.x = metres;
        for (int round = 0; round < 4; ++round) clusters.update(members, 0);
        return members[0].cluster == members[1].cluster;
    };
    CHECK(share_one_at(5));
    for (const double metres : {7.0, 5.0, 3.0, 2.0}) CHECK(!share_one_at(metres));
    CHECK(share_one_at(1));
}

}  // namespace
}  // namespace conchordal
