#pragma once

#include <array>

#include "dsp/bus_format.hpp"
#include "dsp/delay_line.hpp"
#include "dsp/smoothed.hpp"
#include "effects/reverb_kernel.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

struct ReverbSettings {
    double mix = 0.3;
    double feedback = 0.5;
    Seconds time{0};
    double damping = 0.5;
    double modulation = 0.5;
    double width = 1;
};

void declare(ParameterTable& table, ReverbSettings& settings);

/// How long the low and middle frequencies take to fall by 60 dB.
Seconds ring_time(const ReverbSettings& settings);

/// A feedback delay network (Jot and Chaigne 1991) of eight lines in Fibonacci proportions, from 7
/// to 199 ms. A diffuser in front turns each click into thousands of echoes, and the lines sway a
/// little, so that no mode stays in one place long enough to sound metallic.
/// The reverberation is about as loud as the input, however long it rings.
class Reverb final : public Processor {
public:
    static constexpr std::size_t kLines = kReverbLines;
    static constexpr std::size_t kRun = kReverbRun;
    using Frame = ReverbFrame;
    using Run = ReverbRun;
    using Runs = ReverbRuns;

    /// In more than two channels the reverberation comes from all sides.
    Reverb(const ReverbSettings& settings, Hz rate, Playback playback = Playback::stereo);

    /// Glides to other settings.
    void set(const ReverbSettings& settings) noexcept;
    void process(Block block) noexcept override { process(block, {}); }
    /// `send` reverberates too, and is not heard directly. It has the format of `block`, or no frames.
    void process(Block block, Block send) noexcept;

private:
    /// Delays each channel by a different time, then mixes every one into every other.
    struct DiffusionStep {
        std::array<DelayLine, kLines> lines;
        std::array<std::size_t, kLines> delays{};
        Frame signs{};
    };

    void build_diffuser();
    void set_losses() noexcept;
    void begin_tick() noexcept;
    void diffuse(Block block, Runs& runs) noexcept;
    void read_line(std::size_t line, Run& run) const noexcept;
    void circulate(const Runs& input, std::size_t count, Runs& rows) noexcept;
    void mix_stereo(const Runs& rows, Block block) noexcept;
    void mix_all_round(const Runs& rows, Block block) noexcept;

    Hz rate_;
    Playback playback_;
    std::array<DiffusionStep, 4> diffuser_;
    std::array<float, 2> rumble_{};  // kept out of the network, where it would only pile up
    float rumble_tracking_;

    std::array<DelayLine, kLines> lines_;
    std::array<double, kLines> lengths_{};
    std::array<double, kLines> delays_{}, slopes_{};  // at the start of the tick, and their change per frame
    Frame sends_{}, through_{}, poles_{}, damped_{};

    Smoothed mix_, width_;
    Smoothed log_time_, damping_, modulation_;  // these move once a tick
    FrameCount frame_ = 0;
};

}  // namespace conchordal
