#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <span>
#include <vector>

#include "life/population.hpp"
#include "life/roaming.hpp"
#include "space/clusters.hpp"
#include "space/path_kernels.hpp"

namespace conchordal {

/// Where the placed voices are, and what they hear there. Each cluster of them has a landscape of its own,
/// in which every voice sounds by its distance. Voices with no position, and the input, sound in all of
/// them, and live on the habitat's own landscape, which is the listener's.
class Territory {
public:
    /// The placed groups must have their taps.
    Territory(Population& population, const Habitat& habitat, const Physics& physics);

    // A tick is these steps.
    /// Before its births. Once a hop it moves the voices and gives each its niche.
    void advance(Habitat& habitat, Position listener) noexcept;
    /// After the voices have sounded. It adds the placed ones to the mono buses, as the listener hears them.
    void gather(Buses& buses) noexcept;
    /// Once the input of the tick is known.
    void hear(const Tick& input, const Habitat& habitat, const Physics& physics) noexcept;

private:
    /// After those of the clusters, the sums of `Buses::leaders` and `Buses::followers`.
    static constexpr std::size_t kSums = Clusters::kMost + 2;
    static_assert(kSums == SharedTick::kSums);

    struct Site {
        Site(const Habitat& habitat, const Physics& physics);

        Landscape landscape;
        LandscapeFrame frame;
        std::vector<float> sound;  // since the landscape last heard it
        Niche niche;
    };
    struct Resident {
        Individual* voice = nullptr;
        Tap* tap = nullptr;
        Position scatter;  // within a metre of its group
        TickCount birth = 0;
        std::size_t site = 0;
        std::array<float, kSums> gains{};
        Roaming roaming{};
    };

    void locate(const Habitat& habitat) noexcept;
    void settle(Resident& resident, std::size_t cluster, Position listener) noexcept;
    void roam(Resident& resident, bool chooses, Habitat& habitat) noexcept;
    /// Whether the cluster has been open long enough for its landscape to hold what sounds there.
    [[nodiscard]] bool is_ready(std::size_t cluster) const noexcept;

    std::deque<Site> sites_;
    std::vector<Resident> residents_;
    std::vector<Clusters::Member> members_;  // the same voices
    Clusters clusters_;
    std::array<Tick, kSums> sums_{};
};

}  // namespace conchordal
