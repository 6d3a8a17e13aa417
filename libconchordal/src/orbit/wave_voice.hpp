#pragma once

#include <array>

#include "dsp/oscillator_bank.hpp"
#include "dsp/processor.hpp"
#include "orbit/cue.hpp"

namespace conchordal::orbit {

/// Under the slowest cycle that is heard as a pitch.
inline constexpr Hz kDcCorner{5};

/// The direct and sine modes. Each step ramps to the next point, then holds it.
class WaveVoice {
public:
    /// Unless `raw`, direct mode loses its DC and the sine fades out before it would alias.
    void start(const Cue& cue, Hz rate, bool raw) noexcept;
    /// Writes a tick, which is silent before the frame `start`.
    void render(std::size_t start, Tick& left, Tick& right) noexcept;
    /// The point that is being held or approached.
    [[nodiscard]] int step() const noexcept { return cursor_.index(); }

private:
    /// Left and right, or cycles per sample and pan.
    using Pair = std::array<double, 2>;

    [[nodiscard]] Pair values_of(Complex z) const noexcept;
    void next_step() noexcept;
    void write_direct(Block run, Pair first, Pair slope) noexcept;
    void write_sine(Block run, Pair first, Pair slope) noexcept;

    Cue cue_;
    OrbitCursor cursor_;
    Hz rate_;
    bool raw_ = false;
    // Time counts in units of 1 / (44100 × rate) s, in which both kinds of sample are whole.
    std::int64_t time_ = 0;  // since the step began
    std::int64_t ramp_time_ = 1;
    std::int64_t step_time_ = 1;
    Pair from_{};
    Pair to_{};
    Pair offset_{};  // the DC
    // What the blocker makes, frame by frame, of a value of 1 and of a slope of 1.
    std::array<double, kTickFrames + 1> kept_{};
    std::array<double, kTickFrames + 1> risen_{};
    double phase_ = 0;
};

}  // namespace conchordal::orbit
