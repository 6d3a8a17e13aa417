#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "hearing/pitch/lead/lead_network.hpp"
#include "music/pitch.hpp"

namespace conchordal {

/// Follows the likeliest line (Viterbi) through the pitches and the rest, where a glide costs by its size,
/// and a leap, an entry or an exit has one price. It remembers the last `kDepth` frames.
class LeadDecoder {
public:
    static constexpr std::size_t kDepth = 25;

    void hear(const LeadNetwork::Odds& odds) noexcept;
    /// The pitch of an earlier frame, on the path that is best now. `frames` is under `kDepth`.
    [[nodiscard]] std::optional<Pitch> ago(std::size_t frames) const noexcept;

private:
    static constexpr std::size_t kRest = LeadNetwork::kPitches;

    struct Step {
        std::array<float, kRest> odds{};  // not as logarithms
        std::array<std::uint8_t, kRest + 1> from{};
    };

    std::array<float, kRest + 1> scores_{};  // of the best path to each, in nats under the best of all
    std::vector<Step> steps_{kDepth};
    std::size_t count_ = 0;
};

}  // namespace conchordal
