#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/units.hpp"
#include "hearing/rhythm/rhythm.hpp"
#include "settings/settings_change.hpp"

namespace conchordal {

enum class Role { none, bass, chord, melody, arpeggio, drums };
enum class ModeChoice { any, major, minor };

inline constexpr int kMaxRoleVoices = 8;  ///< In one group.
inline constexpr int kMaxRoleGroups = 32;
inline constexpr int kMaxMeter = 12;
inline constexpr Seconds kLongestLookahead{12};
inline constexpr Range kTempos{20, 300};

/// How a group with a role plays it.
struct RoleSettings {
    double density = 0.5;
    double syncopation = 0.3;
    double offbeat = 0;
    double legato = 1;
    double enters = 0;
};

/// The numbers of `[rhythm]` that may be ramped.
struct Feel : RhythmSettings {
    double swing = 0;
    double rubato = 0.2;
};

/// `[rhythm]`.
struct PulseSettings : Feel {
    std::optional<double> bpm;
    std::array<double, 2> bpm_range{76, 116};
    std::optional<int> meter;
};

/// The numbers of `[harmony]` that may be ramped.
struct Taste {
    double pace = 1.2;
    double richness = 0;
    double memory = 1;
    double well_contrast = 0.04;
};

/// A tuning that is named in a scenario. Loading it gives `degrees`.
struct ScaleFile {
    std::string path;
    std::vector<Cents> degrees;  ///< From 0, ascending. The last is the period at which they repeat.
};

/// What `[harmony]` says of the key.
struct KeySettings {
    std::optional<Hz> home;
    ModeChoice mode = ModeChoice::any;
    ScaleFile scale;
};

struct HarmonySettings : Taste, KeySettings {};

struct FormSettings {
    std::vector<double> tension;
};

/// What a `[[set]]` says of these.
struct PulseChange {
    SettingsChange<Feel> feel;
    std::optional<double> bpm;
    std::optional<int> meter;
};

struct HarmonyChange {
    SettingsChange<Taste> taste;
    KeySettings key;
};

void declare(ParameterTable& table, RoleSettings& settings);
void declare(ParameterTable& table, Feel& feel);
void declare(ParameterTable& table, PulseSettings& settings);
void declare(ParameterTable& table, Taste& taste);
void declare(ParameterTable& table, KeySettings& settings);
void declare(ParameterTable& table, HarmonySettings& settings);
void declare(ParameterTable& table, FormSettings& settings);
void declare(ParameterTable& table, PulseChange& change);
void declare(ParameterTable& table, HarmonyChange& change);

}  // namespace conchordal
