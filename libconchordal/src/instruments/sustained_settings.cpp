#include "instruments/sustained_body.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

void declare(ParameterTable& table, SustainedBodySettings& sustained) {
    table.list("tone", sustained.tones, kMaxRegisters, "sustained: the spectrum at one pitch");
    table.list("breath", sustained.breath, kMaxNoiseBands,
               "sustained: a band of noise, steady or at the start of each note");
    table.add("copies", sustained.copies, {1, 8}, "sustained: how many players each voice is");
    table.add("chorus", sustained.chorus, {0, 1},
              "sustained: the other players' amplitude against the first's");
    table.add("detune", sustained.detune, {0, 100}, "sustained: how far the outermost players are off pitch");
    table.add("vibrato", sustained.vibrato, {0, 200}, "sustained: how far the pitch swings to either side");
    table.add("vibrato_rate", sustained.vibrato_rate, {0.5, 12}, "sustained: how fast it swings");
    table.add("vibrato_delay", sustained.vibrato_delay, {0, 10},
              "sustained: how long a note is straight; the vibrato then takes as long to grow");
    table.add("pulse", sustained.pulse, {0, 1},
              "sustained: how deeply the upper partials and the breath swell with the vibrato");
    table.add("sway", sustained.sway, {0, 50}, "sustained: each player's slow random wandering in pitch");
    table.add("shimmer", sustained.shimmer, {0, 6}, "sustained: each partial's random wandering in level");
    table.add("scoop", sustained.scoop, {0, 200}, "sustained: about how flat a note starts");
    table.add("speech", sustained.speech, {0.005, 2},
              "sustained: the time constant in which the upper partials arrive and the scoop ends");
    table.add("join", sustained.join, {0.005, 1},
              "sustained: the time in which a role's note takes over from the last; unset, the pitch slides");
    table.add("linger", sustained.linger, {0.02, 5},
              "sustained: with join, the time in which the last note then falls 60 dB");
    table.add("lag", sustained.lag, {0, 0.5},
              "sustained: with join, how late the other players may change note");
    table.add("swell", sustained.swell, {0, 18},
              "sustained: how far a role's long note falls from its height to its end");
    table.add("jitter", sustained.jitter, {0, 50},
              "sustained: each player's quick random trembling in pitch");
    table.add("diffusion", sustained.diffusion, {0, 1},
              "sustained: the share of the sound that passes through dense resonances, with deep dips");
    table.add("blur", sustained.blur, {0, 1},
              "sustained: the share of each upper partial that is a band of noise, as from a bow or a crowd; "
              "noise_gain scales it");
    table.add("blur_width", sustained.blur_width, {1, 200},
              "sustained: how far that band reaches to either side");
    table.add(
        "in_phase", sustained.in_phase,
        "sustained: the partials start together, as in a reed or a sawtooth, so that detuned copies sweep");
}

void settle(SustainedBodySettings& sustained) {
    settle_registers(sustained.tones);
}

}  // namespace conchordal
