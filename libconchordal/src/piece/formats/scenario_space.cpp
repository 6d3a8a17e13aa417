#include "piece/formats/scenario_space.hpp"

#include <memory>
#include <set>
#include <string>

#include "core/error.hpp"
#include "settings/value_text.hpp"
#include "space/formats/sofa_file.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

void check_unplaced_changes(const Scenario& scenario) {
    std::set<std::string> unplaced;
    for (const Spawn& spawn : scenario.spawns) {
        if (!spawn.is_placed()) unplaced.insert(spawn.tag);
    }
    for (const Change& change : scenario.changes) {
        if (!unplaced.contains(change.tag)) continue;
        if (!change.position.empty())
            fail("set.position: the group {} has no position to move from; give its [[spawn]] one",
                 quote(change.tag));
        VoiceSettings voice;
        change.voice.for_each(voice, [](double& field, double value) { field = value; });
        if (voice.spread > 1)
            fail("set.spread = {:g}: expected 0 to 1, since the group {} has no position", voice.spread,
                 quote(change.tag));
        if (voice.roam > 0)
            log_warning("set.roam has no effect on {}, which has no position", quote(change.tag));
    }
}

void warn_of_idle_space_keys(const Scenario& scenario) {
    std::set<std::string> warnings;
    for (const Spawn& spawn : scenario.spawns) {
        const bool is_free = spawn.role == Role::none;
        if (spawn.voice.roam > 0 && !(is_free && spawn.is_placed())) {
            warnings.insert(fmt::format("spawn.roam has no effect on {}, which has {}", quote(spawn.tag),
                                        is_free ? "no position" : "a role"));
        }
        // A role brings a pan of its own.
        if (spawn.voice.pan != 0 && is_free && spawn.is_placed())
            warnings.insert(
                fmt::format("spawn.pan has no effect on {}, which has a position", quote(spawn.tag)));
        if (!spawn.effects.empty() && !spawn.audible)
            warnings.insert(
                fmt::format("spawn.effect has no effect on {}, which is not audible", quote(spawn.tag)));
    }
    const SpaceSettings& space = scenario.space;
    if (!space.sofa.empty() && space.output != Playback::binaural)
        warnings.emplace("space.sofa has an effect only with output = \"binaural\"");
    if (!scenario.has_places()) {
        bool has_listener = space.listener != SpaceSettings{}.listener;
        for (const Change& change : scenario.changes)
            has_listener = has_listener || !change.space.listener.empty();
        if (has_listener) warnings.emplace("space.listener has no effect: no group has a position");
        if (space.output == Playback::binaural)
            warnings.emplace("space.output = \"binaural\" has no effect: no group has a position");
    }
    for (const std::string& warning : warnings) log_warning("{}", warning);
}

}  // namespace

void load_space(RenderSettings& settings) {
    SpaceSettings& space = settings.scenario.space;
    check_unplaced_changes(settings.scenario);
    if (space.output == Playback::binaural)
        space.head = std::make_shared<const Head>(read_sofa_file(space.sofa, settings.audio.rate()));
    warn_of_idle_space_keys(settings.scenario);
    settings.audio.layout = space.output == Playback::ambix      ? OutputLayout::ambix
                            : space.output == Playback::surround ? OutputLayout::surround_5_1
                                                                 : OutputLayout::stereo;
}

}  // namespace conchordal
