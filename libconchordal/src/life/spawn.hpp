#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compose/settings.hpp"
#include "core/units.hpp"
#include "effects/effect.hpp"
#include "instruments/body_settings.hpp"
#include "life/brain.hpp"
#include "life/metabolism.hpp"
#include "settings/tags.hpp"

namespace conchordal {

inline constexpr Seconds kMaxDuration{7 * 24 * 3600};
inline constexpr int kMaxVoices = 100'000;
inline constexpr Hz kLowestPitch{8};
inline constexpr Hz kHighestPitch{24000};

/// How a group's voices sound and behave. All of it may change while they live.
struct VoiceSettings {
    double amp = 0.1;
    Decibels level{0};
    Decibels hearing_gain{0};
    double pan = 0;
    double spread = 0;  ///< In metres, if the group is placed.
    double roam = 0;    ///< In metres a second.
    double commitment = 0;
    double temperature = 0.015;
    double crowding = 1;
    double octave_crowding = 0;
    Cents reach{250};
    Seconds patience{0.45};
    Seconds glide{0.25};
    Cents drift{0};
    Seconds fade_in{0.02};
    Seconds fade_out{0.3};
    Cents mutation{10};
    double timbre_mutation = 0.2;
};

/// A group of voices: one `[[spawn]]`.
struct Spawn {
    enum class Method { consonance, harmonicity, roughness, gap, uniform, line };
    enum class Respawn { none, inherit, random };

    std::string tag{kUsualTag};
    Role role = Role::none;
    RoleSettings playing;
    int program = 0;  ///< General MIDI's, from 1; 0 if unset.
    Seconds at{0};
    int count = 1;
    int spare_voices = 0;  ///< So many of `count` were added for written chords, and get no grown notes.
    Seconds every{0};
    std::optional<Hz> freq;
    std::vector<double> range;     ///< Two frequencies in Hz, or none.
    std::vector<double> position;  ///< Three numbers in metres, or none.
    Method method = Method::consonance;
    Respawn respawn = Respawn::none;
    bool audible = true;
    bool move_on_onset = false;
    VoiceSettings voice;
    std::string instrument;  ///< Only a record: reading has put its keys under those below.
    BodySettings body;
    BrainSettings brain;
    LifeSettings life;
    std::vector<EffectSettings> effects;

    [[nodiscard]] bool is_placed() const noexcept { return !position.empty(); }
};

void declare(ParameterTable& table, VoiceSettings& voice);
void declare(ParameterTable& table, Spawn& spawn);

/// The keys that `[[spawn]]` and `[[set]]` share.
void declare_pitch(ParameterTable& table, std::optional<Hz>& freq, std::vector<double>& range);

}  // namespace conchordal
