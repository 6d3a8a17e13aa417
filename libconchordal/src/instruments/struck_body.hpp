#pragma once

#include <optional>
#include <vector>

#include "instruments/voicing.hpp"

namespace conchordal {

/// A register of a struck body, or one drum of a kit.
struct Strike : Register {
    std::optional<Hz> pitch;
    std::vector<double> ratios;
    std::vector<double> phases;  ///< In cycles.
    double stretch = 0;
    double position = 0;
    std::vector<double> decays;      ///< In seconds.
    std::array<double, 2> losses{};  ///< In dB per second at 1 kHz.
    double aftersound = 0;
    double aftersound_ring = 4;
    Cents beat{1};
    Seconds rise{0.002};
    Cents bend{0};
    Seconds bend_time{0.05};
    std::vector<NoiseBand> noise;
    bool chokes = false;
};

/// A resonance of the box or the soundboard, which each strike sets ringing at its own frequency.
struct Knock {
    Hz freq{100};
    Decibels level{-20};
    Seconds decay{0.2};
};

struct StruckBodySettings {
    std::vector<Strike> strikes;
    std::vector<Knock> knocks;
    int overlap = 3;
    Seconds damper{0};
    bool damps_last = false;
    double coupling = 0;
    double tremolo = 0;
    Hz tremolo_rate{5};
};

void declare(ParameterTable& table, Strike& strike);
void declare(ParameterTable& table, Knock& knock);
void declare(ParameterTable& table, StruckBodySettings& struck);
void settle(StruckBodySettings& struck);

/// A string, a bar or a drum. Each onset starts a note with a spectrum, decays and noise that suit
/// its pitch and accent, and the notes before it ring on at their own pitches.
std::unique_ptr<Body> make_struck_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators);

}  // namespace conchordal
