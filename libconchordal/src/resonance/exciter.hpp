#pragma once

#include <array>
#include <limits>
#include <optional>

#include "dsp/pink_noise.hpp"
#include "resonance/instrument_settings.hpp"
#include "resonance/spiral_oscillator.hpp"

namespace conchordal {

/// What sets a bank ringing: an impulse, pink noise, the spiral, or else the input as it comes.
class Exciter final : public Processor {
public:
    /// `level` scales the source. At 1 an impulse is 1, noise is at -20 dBFS and the spiral peaks at 1.25.
    Exciter(const InstrumentSettings& settings, double level, Hz rate);

    void set(const SpiralSource& spiral, Hz base) noexcept;
    /// Adds an impulse to the next frame.
    void strike(float strength) noexcept { strike_ = strength; }
    /// Noise and the spiral have died away by this frame.
    void stop_at(FrameCount frame) noexcept { stop_ = frame; }
    void process(Block block) noexcept override;

private:
    void sustain(Block block) noexcept;

    Excitation kind_;
    double level_;
    Hz rate_;
    std::optional<SpiralOscillator> oscillator_;
    std::array<PinkNoise, 2> noises_;
    Smoothed breath_;
    float strike_;
    FrameCount frame_ = 0;
    FrameCount stop_ = std::numeric_limits<FrameCount>::max();
};

}  // namespace conchordal
