#pragma once

#include <vector>

#include "dsp/processor.hpp"
#include "dsp/smoothed.hpp"
#include "resonance/spiral_wave.hpp"

namespace conchordal {

/// The spiral as a source, free of aliases and DC. About a hundred times a second it draws one
/// band-limited cycle, and it fades from each cycle into the next.
class SpiralOscillator final : public Processor {
public:
    SpiralOscillator(const SpiralSettings& settings, Hz pitch, Hz rate);

    /// Glides to other settings and another pitch.
    void set(const SpiralSettings& settings, Hz pitch) noexcept;
    void process(Block block) noexcept override;

private:
    /// One cycle, with a sample before it and two after it for the interpolation.
    using Cycle = std::vector<float>;

    void draw_next_cycle() noexcept;

    Hz rate_;
    FrameCount fade_length_;
    Smoothed turn_rate_, depth_, complexity_, shape_, wanted_pitch_;  // these move once a fade
    SpiralWave wave_;
    RealFft synthesis_;
    Cycle from_, to_;

    double turns_ = 0;
    double phase_ = 0;  // in cycles, with the spiral's shift
    double shift_ = 0;
    double step_;  // cycles per frame
    double step_slope_ = 0;
    double shift_slope_ = 0;
    FrameCount faded_ = 0;
};

}  // namespace conchordal
