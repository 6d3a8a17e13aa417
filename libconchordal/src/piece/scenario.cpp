#include "piece/scenario.hpp"

#include <algorithm>
#include <set>

#include "core/error.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMaxEntries = 20'000;
constexpr std::size_t kMaxEffectsOfGroups = 256;
constexpr std::int64_t kMaxPartialsInAll = 1'000'000;
constexpr Range kTimes{0, kMaxDuration.value};

void check_size(const Scenario& scenario) {
    std::int64_t voices = 0;
    std::int64_t partials = 0;
    std::size_t effects = 0;
    for (const Spawn& spawn : scenario.spawns) {
        voices += spawn.count;
        effects += spawn.effects.size();
        partials += std::int64_t{spawn.count} * spawn.body.partials_in_use();
    }
    const auto roles = std::count_if(scenario.spawns.begin(), scenario.spawns.end(),
                                     [](const Spawn& spawn) { return spawn.role != Role::none; });
    if (roles > kMaxRoleGroups)
        fail("spawn: {} groups with a role: expected at most {}", roles, kMaxRoleGroups);
    if (voices > kMaxVoices) fail("spawn: {} voices in all: expected at most {}", voices, kMaxVoices);
    if (effects > kMaxEffectsOfGroups)
        fail("spawn: {} effects in all: expected at most {}", effects, kMaxEffectsOfGroups);
    if (partials > kMaxPartialsInAll) {
        fail("spawn: {} partials in all: expected at most {}", partials, kMaxPartialsInAll);
    }
}

PieceOpening unfitted_opening(const Scenario& scenario) {
    if (!scenario.loaded_style) return draw_plain_opening(scenario.rhythm, scenario.seed);
    PieceOpening opening = draw_opening(*scenario.loaded_style, scenario.rhythm,
                                        scenario.landscape.physics.mirror_weight, scenario.seed);
    opening.home = scenario.harmony.home.value_or(scenario.written_home.value_or(opening.home));
    opening.mode = scenario.harmony.mode().value_or(scenario.written_mode.value_or(opening.mode));
    return opening;
}

}  // namespace

std::size_t Change::group_changes() const noexcept {
    return voice.size() + playing.size() + body.size() + brain.size() + life.size() + range.size() +
           position.size() + (freq ? 1 : 0);
}

std::vector<std::string> Scenario::tags() const {
    std::vector<std::string> names;
    std::set<std::string_view> seen;
    for (const Spawn& spawn : spawns) {
        if (seen.insert(spawn.tag).second) names.push_back(spawn.tag);
    }
    return names;
}

bool Scenario::has_roles() const noexcept {
    return std::any_of(spawns.begin(), spawns.end(),
                       [](const Spawn& spawn) { return spawn.role != Role::none; });
}

bool Scenario::has_places() const noexcept {
    return std::any_of(spawns.begin(), spawns.end(), [](const Spawn& spawn) { return spawn.is_placed(); });
}

bool Scenario::keeps_pulse() const noexcept {
    const auto sets_tempo = [](const Change& change) { return change.rhythm.bpm.has_value(); };
    return has_roles() || rhythm.bpm || std::any_of(changes.begin(), changes.end(), sets_tempo);
}

PieceOpening Scenario::opening() const noexcept {
    PieceOpening drawn = unfitted_opening(*this);
    const bool has_length = duration || (sections.empty() && !job.has_input && !job.endless);
    if (has_length && job.loops) {
        fit_loop(drawn, rhythm, length());
    } else if (has_length && loaded_style && !rhythm.bpm && sections.empty() && hits.empty()) {
        fit_sections(drawn, *loaded_style, rhythm, form.ending, seed, length());
    }
    return drawn;
}

std::vector<ScorePart> Scenario::parts() const {
    std::vector<ScorePart> all;
    for (const Spawn& spawn : spawns) {
        if (spawn.role == Role::none) continue;
        std::string name = spawn.tag;
        for (int count = 2; std::ranges::count(all, name, &ScorePart::name) > 0; ++count)
            name = fmt::format("{}-{}", spawn.tag, count);
        all.push_back(
            {name, spawn.instrument, std::max(0, spawn.program - 1), spawn.role == Role::drums, spawn.tag});
    }
    return all;
}

std::vector<Player> Scenario::players() const {
    const std::vector<ScorePart> named = parts();
    std::vector<Player> all;
    for (const Spawn& spawn : spawns) {
        if (spawn.role == Role::none) continue;
        Player& player = all.emplace_back();
        player.name = named[all.size() - 1].name;
        player.tag = spawn.tag;
        player.role = spawn.role;
        player.voices = static_cast<std::size_t>(spawn.count - spawn.spare_voices);
    }
    return all;
}

Seconds Scenario::length() const noexcept {
    constexpr Seconds kAfterwards{10};
    constexpr Seconds kUsualPiece{90};
    if (duration) return *duration;
    if (!sections.empty()) return sections_end + (job.loops ? Seconds{0} : form.tail);
    Seconds last{0};
    for (const Spawn& spawn : spawns)
        last = std::max(last, spawn.at + spawn.every * std::max(0, spawn.count - 1));
    for (const Change& change : changes) last = std::max(last, change.at + change.over);
    for (const Release& release : releases)
        last = std::max(last, release.at + release.over.value_or(Seconds{0}));
    const Seconds wanted = std::max(last + kAfterwards, has_roles() ? kUsualPiece : Seconds{0});
    if (!job.loops || !keeps_pulse()) return std::min(wanted, kMaxDuration);
    return whole_phrases(unfitted_opening(*this), std::min(wanted, kMaxDuration));
}

void declare(ParameterTable& table, Mix& mix) {
    table
        .add("gain", mix.gain, {-120, 40},
             "level of all the voices in the output; their hearing is unaffected")
        .with_flag("--gain");
    table.add("input_gain", mix.input_gain, {0, 10},
              "how much of --input reaches the output, as a linear gain");
}

void declare(ParameterTable& table, Change& change) {
    table.add("at", change.at, kTimes, "when the change begins");
    table.add("over", change.over, kTimes, "the time that it takes; 0 is at once");
    table.table("landscape", change.landscape, "new physics");
    table.table("rhythm", change.rhythm, "new settings of the beat and the rhythm bands");
    table.table("harmony", change.harmony, "a new key, from the next bar, or new ways with chords");
    table.table("form", change.form, "a new curve of tension, for the rest of the piece");
    table.table("space", change.space, "a new place for the listener");
    declare(table, change.mix);
    table.add("tag", change.tag, "the groups to which the keys below apply");
    declare_pitch(table, change.freq, change.range);
    declare_position(table, change.position);
    declare(table, change.voice);
    declare(table, change.playing);
    table.table("body", change.body, "new settings of the group's body");
    table.table("brain", change.brain, "new settings of the group's brain");
    table.table("life", change.life, "new settings of the group's life");
    table.check([&change] {
        if (change.tag.empty() && change.group_changes() > 0) {
            fail("tag: missing; this [[set]] changes voices, so it must name their group");
        }
    });
}

void declare(ParameterTable& table, Release& release) {
    table.add("at", release.at, kTimes, "when the voices begin to fade");
    table.add("tag", release.tag, "the groups to end; all if empty");
    table.add("over", release.over, {0, kMaxDuration.value},
              "the time of the fade, in place of the group's fade_out");
}

void declare(ParameterTable& table, Scene& scene) {
    table.add("at", scene.at, kTimes, "when the scene begins");
    table.add("name", scene.name, "its name in the score");
}

void declare(ParameterTable& table, Scenario& scenario) {
    table
        .add("duration", scenario.duration, kTimes,
             "length of the piece; if unset, that of --input or of the sections, 90 s with roles, or until "
             "10 s after the last "
             "event")
        .with_flag("--duration");
    table.add("seed", scenario.seed, {0, 0x1p53 - 1}, "another seed grows another piece").with_flag("--seed");
    declare(table, scenario.mix);
    table.add("fade_out", scenario.fade_out, {0.005, 1}, "the fade at the very end");
    table.add("lookahead", scenario.lookahead, {0, kLongestLookahead.value},
              "roles: how far ahead they hear --input; 8 s if unset, and none when it is live");
    table.add("balance", scenario.balance, {-60, 20},
              "roles: their loudness against that of a song in --input");
    table.add("expects_input", scenario.expects_input, "warn if there is no --input");
    table.table("landscape", scenario.landscape, "the physics of consonance");
    table.table("rhythm", scenario.rhythm, "the beat, and the neural rhythm bands");
    table.table("harmony", scenario.harmony, "the key, the tuning, and how the roles choose chords");
    table.table("form", scenario.form, "the course of a piece with roles");
    table.add("style", scenario.style,
              "roles: their kind of music: a name from --list-styles, or a style file");
    table.table("space", scenario.space, "the listener, and the kind of output");
    table.list("spawn", scenario.spawns, kMaxEntries, "a group of voices");

    table.list("hit", scenario.hits, kMaxEntries, "an accent that must fall on a given second");
    table.list("set", scenario.changes, kMaxEntries, "a change of the physics or of a group");
    table.list("release", scenario.releases, kMaxEntries, "the end of a group");
    table.list("scene", scenario.scenes, kMaxEntries, "a name for a part of the piece");
    table.list("effect", scenario.effects, kMaxEffects,
               "an effect on the output, which the voices do not hear");
    table.check([&scenario] { check_size(scenario); });
}

}  // namespace conchordal
