#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/units.hpp"
#include "hearing/rhythm/rhythm.hpp"
#include "music/key.hpp"
#include "music/metre.hpp"
#include "settings/settings_change.hpp"

namespace conchordal {

enum class Role { none, bass, chord, melody, arpeggio, drums, counter };
enum class Ending { ring, button, fade };
enum class Intonation { heard, just, equal };

inline constexpr int kMaxRoleVoices = 8;  ///< In one group.
inline constexpr int kMaxRoleGroups = 32;
inline constexpr Seconds kLongestLookahead{12};
inline constexpr Seconds kLongestTail{60};
inline constexpr Range kTempos{20, 300};

/// In the order of `Role`.
inline constexpr std::array<std::string_view, 7> kRoleNames{"none",     "bass",  "chord",  "melody",
                                                            "arpeggio", "drums", "counter"};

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
    std::optional<Metre> metre;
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
    int mode_number = 0;  ///< 0 for any, and from 1 in the order of `Mode`.
    ScaleFile scale;

    [[nodiscard]] std::optional<Mode> mode() const noexcept {
        return mode_number > 0 ? std::optional(static_cast<Mode>(mode_number - 1)) : std::nullopt;
    }
};

struct HarmonySettings : Taste, KeySettings {
    Intonation tuning = Intonation::heard;
};

/// What a `[[set]]` may say of the form.
struct FormChange {
    std::vector<double> tension;
};

struct FormSettings : FormChange {
    std::string motif;
    Ending ending = Ending::ring;
    Seconds tail{0};
};

/// One `[[hit]]`.
struct Hit {
    Seconds at{0};
};

/// What a `[[set]]` says of these.
struct PulseChange {
    SettingsChange<Feel> feel;
    std::optional<double> bpm;
    std::optional<Metre> metre;
};

struct HarmonyChange {
    SettingsChange<Taste> taste;
    KeySettings key;
};

/// The key `meter`: a number of quarter notes, or a time signature.
void declare_metre(ParameterTable& table, std::optional<Metre>& metre, std::string_view help);

void declare(ParameterTable& table, RoleSettings& settings);
void declare(ParameterTable& table, Feel& feel);
void declare(ParameterTable& table, PulseSettings& settings);
void declare(ParameterTable& table, Taste& taste);
void declare(ParameterTable& table, KeySettings& settings);
void declare(ParameterTable& table, HarmonySettings& settings);
void declare(ParameterTable& table, FormChange& change);
void declare(ParameterTable& table, FormSettings& settings);
void declare(ParameterTable& table, Hit& hit);
void declare(ParameterTable& table, PulseChange& change);
void declare(ParameterTable& table, HarmonyChange& change);

}  // namespace conchordal
