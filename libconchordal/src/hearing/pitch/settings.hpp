#pragma once

#include <optional>
#include <vector>

#include "core/units.hpp"

namespace conchordal {

class ParameterTable;

struct VqtSettings {
    Hz min_hz{27.5};
    int octaves = 8;
    int bins_per_oct = 84;
    double quality = 1.6;
    Hz gamma{7.68};
};

// Each average below is exponential, and its span is that of the plain average with the same mean
// age: twice its time constant.

struct CalmnessSettings {
    Seconds note_span{3.5};
    Seconds scene_span{0.8};
    Cents reach{100.0 / 3};
    double released_weight = 0.3;
};

struct SmoothingSettings {
    Seconds base{0.07};
    double bass_factor = 1.5;
    double treble_factor = 1;
    double energetic_factor = 0.6;
    double calm_factor = 2;
    double per_note = 0;
    double attack = 1;
    double release = 1;
};

struct PeakSettings {
    Decibels prominence{6};
    Decibels range{50};
    Decibels floor{-100};
};

struct BassSettings {
    Hz highest{277.18};  // C#4
    double harmonic_threshold = 0.3;
    std::vector<double> harmonic_weights{0.5, 0.3, 0.15, 0.05};
    double boost = 0.5;
    double boost_cap = 1.5;
    Decibels pure_tone_margin{10};
    Seconds longest_gap{0.15};
};

struct NoteSettings {
    double sensitivity = 0;
    Seconds shortest{0.06};
    Decibels restrike{6};
    std::optional<Cents> tuning{};
};

struct PitchSettings {
    double fps = 60;
    VqtSettings vqt;
    CalmnessSettings calmness;
    SmoothingSettings smoothing;
    PeakSettings peaks;
    BassSettings bass;
    NoteSettings notes;
};

void declare(ParameterTable& table, VqtSettings& settings);
void declare(ParameterTable& table, CalmnessSettings& settings);
void declare(ParameterTable& table, SmoothingSettings& settings);
void declare(ParameterTable& table, PeakSettings& settings);
void declare(ParameterTable& table, BassSettings& settings);
void declare(ParameterTable& table, NoteSettings& settings);
void declare(ParameterTable& table, PitchSettings& settings);

}  // namespace conchordal
