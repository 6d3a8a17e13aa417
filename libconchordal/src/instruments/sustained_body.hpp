#pragma once

#include <optional>
#include <vector>

#include "instruments/voicing.hpp"

namespace conchordal {

struct SustainedBodySettings {
    std::vector<Register> tones;
    std::vector<NoiseBand> breath;
    int copies = 1;
    double chorus = 1;
    Cents detune{8};
    Cents vibrato{0};
    Hz vibrato_rate{5.3};
    Seconds vibrato_delay{0.3};
    double pulse = 0;
    Cents sway{0};
    Decibels shimmer{0};
    Cents scoop{0};
    Seconds speech{0.03};
    std::optional<Seconds> join;
    Seconds linger{0.1};
    Seconds lag{0};
    Decibels swell{0};
    Cents jitter{0};
    double diffusion = 0;
    double blur = 0;
    Cents blur_width{15};
    bool in_phase = false;
};

void declare(ParameterTable& table, SustainedBodySettings& sustained);
void settle(SustainedBodySettings& sustained);

/// A pipe, a bow or a voice, alone or in a section: harmonics under fixed formants, with vibrato
/// and breath. It is as loud as a 1 kHz sine of amplitude 1, and the brain's envelope shapes it.
std::unique_ptr<Body> make_sustained_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators);

}  // namespace conchordal
