#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "dsp/sliding_frame.hpp"
#include "hearing/pitch/lead/lead_decoder.hpp"
#include "hearing/pitch/lead/lead_frame.hpp"

namespace conchordal {

/// From mono samples to the lead line, 1.4 s later. Frame n is centred n hops into the audio. The frames
/// do not depend on how the samples are cut, and nothing is allocated after construction.
class LeadTracker {
public:
    using Observer = std::function<void(const LeadFrame&)>;

    /// `rate` is a multiple of 16 kHz.
    LeadTracker(Hz rate, Observer observer);

    void hear(std::span<const float> mono);
    /// Gives the remaining frames that lie within the audio, with silence after it. Call it last.
    void finish();

private:
    [[nodiscard]] std::size_t samples_wanted() const noexcept;
    void step();
    void give_next();

    Observer observer_;
    std::size_t hop_;
    SlidingFrame samples_;
    LeadFeatures features_;
    LeadNetwork network_;
    LeadDecoder decoder_;
    std::size_t position_ = 0;
    // Frames.
    std::size_t heard_ = 0;
    std::size_t decoded_ = 0;
    std::size_t given_ = 0;
};

}  // namespace conchordal
