#pragma once

#include <array>

#include "dsp/oscillator_bank.hpp"
#include "orbit/cue.hpp"
#include "orbit/timbres.hpp"

namespace conchordal::orbit {

/// The patch mode: one voice whose pitch follows y, and whose timbre and pan follow x. Every change
/// takes 10 ms, and one that is overtaken by the next goes on from where it is.
class PatchVoice {
public:
    /// Takes its oscillators from `bank`. Both references must outlive it.
    PatchVoice(OscillatorBank& bank, const Timbres& timbres, Hz rate);

    /// `seed` and `stream` choose the noise.
    void start(const Cue& cue, std::uint64_t seed, std::uint64_t stream) noexcept;
    void render(double tempo_bpm, Tick& left, Tick& right) noexcept;
    [[nodiscard]] int step() const noexcept { return cursor_.index(); }

private:
    /// Moves in a straight line through the time of a crossfade, then rests.
    struct Glide {
        double value = 0;
        double target = 0;
        double speed = 0;

        void aim(double at, double ticks) noexcept;
        void advance() noexcept;
    };

    struct Layer {
        OscillatorBank::Voice oscillators = 0;
        Glide presence;    // from 0 to 1
        Hz shaped_for{0};  // 0 while its oscillators rest
    };

    void begin_step() noexcept;
    void add_layer(Timbre timbre, Hz pitch, Tick& sum) noexcept;
    void sound_partials(Timbre timbre, Hz pitch, Tick& out) noexcept;
    void shape_pluck(Tick& wave) noexcept;

    OscillatorBank* bank_;
    const Timbres* timbres_;
    Hz rate_;
    double fade_ticks_;
    std::array<Layer, kTimbreNames.size()> layers_;
    NoiseBand noise_;
    Tick noise_tick_{};

    Cue cue_;
    OrbitCursor cursor_;
    Seconds step_time_;
    Seconds age_;
    double step_share_ = 0;  // of the present step that has passed
    Glide octaves_;          // log2 of the pitch
    Glide pan_;
    std::array<float, 2> gains_{};
    Hz pitch_;
    double phase_ = 0;
    double pluck_drive_ = 0;
    std::array<double, 2> pluck_level_{};  // two stages of smoothing: the attack
};

}  // namespace conchordal::orbit
