#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compose/bar_plan.hpp"
#include "compose/direction.hpp"
#include "compose/plan/opening.hpp"
#include "effects/effect.hpp"
#include "hearing/landscape/landscape_settings.hpp"
#include "hearing/rhythm/rhythm.hpp"
#include "life/spawn.hpp"
#include "score/score.hpp"
#include "settings/settings_change.hpp"
#include "settings/value.hpp"
#include "space/space_settings.hpp"

namespace conchordal {

/// The levels of the mix, which may change during a piece.
struct Mix {
    Decibels gain{0};
    double input_gain = 0;
};

/// One `[[set]]`: new physics, or new settings for the groups with a tag that have begun by then.
struct Change {
    Seconds at{0};
    Seconds over{0};
    SettingsChange<Physics> landscape;
    PulseChange rhythm;
    HarmonyChange harmony;
    FormChange form;
    SpaceChange space;
    SettingsChange<Mix> mix;

    std::string tag;
    std::optional<Hz> freq;
    std::vector<double> range;
    std::vector<double> position;
    SettingsChange<VoiceSettings> voice;
    SettingsChange<RoleSettings> playing;
    SettingsChange<BodySettings> body;
    SettingsChange<BrainSettings> brain;
    SettingsChange<LifeSettings> life;

    /// How many settings of a group it changes.
    [[nodiscard]] std::size_t group_changes() const noexcept;
};

/// One `[[release]]`: the end of the groups with a tag, or of all, that began before it.
struct Release {
    Seconds at{0};
    std::string tag;
    std::optional<Seconds> over;
};

/// A name for a part of the piece. It does not affect the sound.
struct Scene {
    Seconds at{0};
    std::string name;
};

/// What the job that runs a scenario adds to it. No file holds these.
struct Circumstances {
    bool has_input = false;
    bool input_is_live = false;  ///< It has no future to read.
    bool endless = false;        ///< It plays until it is stopped.
    bool loops = false;
    bool is_steered = false;  ///< A program may change any setting while it plays.
    bool has_wet_stems = false;
    bool has_wet_input = false;  ///< There is an input, which those stems must account for.
};

/// The conditions from which a piece grows.
struct Scenario {
    std::optional<Seconds> duration;
    std::int64_t seed = 1;
    Mix mix;
    Seconds fade_out{0.05};
    std::optional<Seconds> lookahead;
    Decibels balance{-6};
    bool expects_input = false;
    LandscapeSettings landscape;
    PulseSettings rhythm;
    HarmonySettings harmony;
    FormSettings form;
    std::string style;
    SpaceSettings space;
    std::vector<Spawn> spawns;
    Value section_tables;
    std::vector<Hit> hits;  ///< Reading puts them in order of time.
    std::vector<Change> changes;
    std::vector<Release> releases;
    std::vector<Scene> scenes;
    std::vector<EffectSettings> effects;
    Circumstances job;

    // What reading makes of the keys above, if there are roles.
    std::shared_ptr<const Style> loaded_style;
    std::vector<Section> sections;  ///< Each has its name and its `bars`.
    Seconds sections_end;
    std::vector<Note> motif;
    std::optional<Hz> written_home;  ///< These two are what the written notes and chords suggest.
    std::optional<Mode> written_mode;
    std::vector<Regrowth> regrown;
    std::int64_t regrowing_seed = 1;

    [[nodiscard]] bool has_roles() const noexcept;
    /// Whether any group has a position.
    [[nodiscard]] bool has_places() const noexcept;
    /// Whether there are bars and beats.
    [[nodiscard]] bool keeps_pulse() const noexcept;
    [[nodiscard]] PieceOpening opening() const noexcept;
    /// The groups with roles, in their order.
    [[nodiscard]] std::vector<ScorePart> parts() const;
    /// The same for the composer, with all that cannot change during the piece.
    [[nodiscard]] std::vector<Player> players() const;
    /// The groups' tags in order of appearance, each once.
    [[nodiscard]] std::vector<std::string> tags() const;
    /// `duration`, or the end of the sections and the tail, or else ten seconds after the last thing that is
    /// scheduled. With roles it is at least 90 s, and in a loop whole phrases.
    [[nodiscard]] Seconds length() const noexcept;
};

void declare(ParameterTable& table, Mix& mix);
void declare(ParameterTable& table, Change& change);
void declare(ParameterTable& table, Release& release);
void declare(ParameterTable& table, Scene& scene);
void declare(ParameterTable& table, Scenario& scenario);

}  // namespace conchordal
