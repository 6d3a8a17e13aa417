#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "hearing/beats/bar_features.hpp"
#include "hearing/beats/bar_network.hpp"

namespace conchordal {

/// Counts a run of beats in bars of three, four, five or seven, or of two in six-eight time. It weighs
/// what both networks hear of each beat, and finds the best count by the Viterbi algorithm.
/// After construction nothing allocates.
class BarCounter {
public:
    using Step = BeatLattice::Step;
    using Places = std::array<float, BeatEvidence::kPlaces>;

    struct Count {
        int number = 1;
        int meter = 4;
        bool is_compound = false;
    };

    BarCounter();

    /// `places` has the beat network's evidence for each of up to `BeatLattice::kMostBeats` beats.
    void count(std::span<const Step> beats, std::span<const Places> places,
               const BarFeatures& features) noexcept;
    /// For each of the beats that were last counted.
    [[nodiscard]] const Count& operator[](std::size_t beat) const noexcept { return counts_[beat]; }

private:
    void find_compound_beats(std::span<const Step> beats, const BarFeatures& features) noexcept;

    BarNetwork network_;
    std::vector<BarFeatures::Row> rows_;
    std::vector<Count> counts_;
};

}  // namespace conchordal
