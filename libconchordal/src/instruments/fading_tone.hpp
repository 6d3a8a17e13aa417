#pragma once

#include "core/units.hpp"
#include "dsp/oscillator_bank.hpp"

namespace conchordal {

/// A player's last note, which dies away at its own pitch under the next one.
class FadingTone {
public:
    FadingTone(OscillatorBank& oscillators, std::size_t partials, Seconds tick);

    /// Takes over `voice` as it sounds, at `gain`, and leaves an idle voice in its place.
    /// `envelope` is the gain that the voice's brain applies now.
    void take(OscillatorBank::Voice& voice, double step, float gain, float envelope) noexcept;
    /// It holds for `wait`, and then falls 60 dB in `time`.
    void fade(Seconds wait, Seconds time) noexcept;
    void silence() noexcept { level_ = 0; }
    /// Adds the next tick. It makes up for a rising `envelope`, which belongs to the next note.
    void add_to(Tick& out, float envelope) noexcept;

private:
    OscillatorBank* oscillators_;
    OscillatorBank::Voice voice_;
    Seconds tick_;
    double step_ = 0;
    int ticks_to_fade_ = 0;
    float retention_ = 0;  // per tick
    float level_ = 0;      // after the envelope
    float gain_ = 0;       // before it
};

}  // namespace conchordal
