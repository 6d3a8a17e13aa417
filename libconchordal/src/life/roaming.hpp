#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "space/clusters.hpp"

namespace conchordal {

/// One voice's walk toward the cluster whose sound suits it best.
class Roaming {
public:
    /// Per cluster: the voice's mean consonance with what sounds there. Unset where it cannot tell.
    using Tastes = std::array<std::optional<float>, Clusters::kMost>;

    /// Thinks again about where to go. `home` is the cluster whose landscape it lives on.
    void choose(const Tastes& tastes, const Clusters& clusters, Position position, std::size_t home) noexcept;
    /// Goes on for a hop, by `metres` at most.
    void walk(const Clusters& clusters, Position position, double metres) noexcept;

    /// How far it has come in all.
    [[nodiscard]] Position offset() const noexcept { return offset_; }

private:
    Tastes appeals_{};  // the tastes, smoothed over the rests between notes
    std::size_t goal_ = Clusters::kNone;
    Position heading_;  // at most 1 long
    Position offset_;
};

}  // namespace conchordal
