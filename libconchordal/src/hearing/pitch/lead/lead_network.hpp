#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "dsp/network/frame_ring.hpp"
#include "dsp/network/layer.hpp"
#include "hearing/pitch/lead/lead_features.hpp"

namespace conchordal {

/// A small trained network that tells which pitch the lead line has, if any. All pitches share its weights.
/// scripts/training/lead/lead_network.py is the same network, for training.
class LeadNetwork {
public:
    static constexpr int kLowestKey = 39;  ///< Of the first pitch, as a MIDI note. There are three to a key.
    static constexpr std::size_t kPitches = 144;
    /// The frames by which the odds lag the features.
    static constexpr std::size_t kLag = 16;
    /// For each pitch, the log odds against a rest.
    using Odds = std::array<float, kPitches>;

    LeadNetwork();

    const Odds& hear(const LeadFeatures::Planes& planes) noexcept;

private:
    /// A convolution over three frames, and over one pitch or three.
    struct Context {
        Layer layer;
        FrameRing inputs;
        std::size_t frames_apart = 0;
        std::size_t pitches = 0;
    };

    /// Into `results_`, from the rows of `inputs`, which have a zero to either side of their `places`.
    void convolve(const Context& context, std::size_t places) noexcept;

    Context partials_;
    Layer series_;
    std::vector<Context> contexts_;
    Layer last_;
    AlignedVector<float> bins_;  // the results of `partials_`, with zeros as far as the harmonics reach
    AlignedVector<float> results_;
    std::size_t count_ = 0;
    Odds odds_{};
};

}  // namespace conchordal
