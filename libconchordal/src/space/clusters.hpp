#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "space/position.hpp"

namespace conchordal {

/// Sorts moving points into a few clusters that keep their numbers over time. Each round is a step of
/// k-means, and then at most one cluster is opened or closed.
class Clusters {
public:
    static constexpr std::size_t kMost = 6;
    static constexpr std::size_t kNone = kMost;
    /// A point that is farther than this from its cluster gets a new one, while there are any.
    static constexpr double kReachMetres = 3;

    struct Member {
        Position position;
        double weight = 0;  ///< Its pull on the centre. At 0 it is left out.
        std::size_t cluster = kNone;
    };
    struct Cluster {
        bool is_open = false;
        Position centre;
        double radius_metres = 0;  ///< The root mean square of its members' distances.
        std::int64_t age = 0;      ///< In rounds, since it was opened.
    };

    /// When all are in use, only clusters that are `settled_age` old give way to a more distant point.
    void update(std::span<Member> members, std::int64_t settled_age) noexcept;

    [[nodiscard]] const Cluster& operator[](std::size_t index) const noexcept { return clusters_[index]; }
    /// Among the open ones that are at least so old; or `kNone`.
    [[nodiscard]] std::size_t nearest(Position position, std::int64_t least_age = 0) const noexcept;

private:
    void assign(std::span<Member> members) const noexcept;
    void find_centres(std::span<const Member> members) noexcept;
    void open_or_close(std::span<Member> members, std::int64_t settled_age) noexcept;

    std::array<Cluster, kMost> clusters_{};
};

}  // namespace conchordal
