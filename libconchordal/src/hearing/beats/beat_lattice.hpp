#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "hearing/beats/beat_network.hpp"

namespace conchordal {

/// Finds the run of beats that best fits the evidence so far, by the Viterbi algorithm. A state is
/// a period and the frames since the last beat, and the period may change only on a beat
/// (Krebs, Böck and Widmer 2015).
class BeatLattice {
public:
    static constexpr std::int64_t kHistory = 2048;  ///< The frames that can be traced back.
    static constexpr std::size_t kMostBeats = kHistory / BeatEvidence::kShortestPeriod + 2;

    /// A beat and the time until the next, in frames.
    struct Step {
        std::int64_t frame = 0;
        std::int64_t period = 0;
    };

    BeatLattice();

    void add(const BeatEvidence& evidence) noexcept;
    [[nodiscard]] std::int64_t frames() const noexcept { return frames_; }
    /// The beats of the best path, oldest first, in `storage`. The first may lie before frame 0.
    std::span<const Step> trace(std::array<Step, kMostBeats>& storage) const noexcept;

private:
    static constexpr std::size_t kPeriods = 64;  // one for each whole number of frames
    using ByPeriod = std::array<float, kPeriods>;

    std::vector<float> scores_;         // of each period in turn, by the frames since the beat
    std::vector<std::uint8_t> phases_;  // of the same states
    std::vector<ByPeriod> change_costs_;
    ByPeriod tempo_classes_{};
    std::vector<ByPeriod> arrivals_;  // for each frame of the history: the scores of ending a beat there
    std::int64_t frames_ = 0;
};

}  // namespace conchordal
