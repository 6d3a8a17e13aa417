#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "dsp/network/layer.hpp"
#include "hearing/beats/bar_features.hpp"

namespace conchordal {

/// A small network of convolutions over beats, which tells a downbeat from the eight beats to either side.
/// It names no meter, so it serves bars of any length. scripts/training/train-bars makes its weights.
class BarNetwork {
public:
    BarNetwork();

    /// Writes the log odds that each of up to `BeatLattice::kMostBeats` consecutive beats is a downbeat.
    void judge(std::span<const BarFeatures::Row> beats, std::span<float> odds) noexcept;

private:
    std::array<Layer, 5> layers_;
    std::vector<float> means_;  // of the features in training
    AlignedVector<float> inputs_;
    std::array<AlignedVector<float>, 2> results_;
};

}  // namespace conchordal
