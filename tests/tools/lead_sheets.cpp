// Prints the lead sheets of many seeds of a scenario, as JSON Lines, without making any sound.
//
//     lead-sheets SCENARIO FIRST_SEED COUNT [KEY=VALUE ...]
//
// The composer is driven as by a band that hears only itself, in twelve tones and in strict time.

#include <fmt/format.h>

#include <cstdio>
#include <exception>
#include <memory>
#include <string>
#include <vector>

#include "compose/arranger.hpp"
#include "compose/composer.hpp"
#include "compose/plan/tempo_plan.hpp"
#include "core/error.hpp"
#include "piece/formats/scenario_file.hpp"
#include "settings/formats/descriptor.hpp"

namespace conchordal {
namespace {

std::vector<Player> band_of(const Scenario& scenario) {
    std::vector<Player> players = scenario.players();
    std::size_t part = 0;
    for (const Spawn& spawn : scenario.spawns) {
        if (spawn.role == Role::none) continue;
        Player& player = players[part++];
        const auto pitch_at = [](double hz) { return pitch_of_key(nearest_key(pitch_of(Hz{hz}))); };
        if (!spawn.range.empty()) player.range = {pitch_at(spawn.range[0]), pitch_at(spawn.range[1])};
        player.settings = spawn.playing;
    }
    return players;
}

/// The notes of each part as [start, length, key], in beats, and the tones of each beat's chord.
void add_bar(Value& sheet, const Bar& bar, const std::vector<Player>& players) {
    Value& chords = *sheet.find("chords");
    const auto first_beat = static_cast<double>(chords.items().size());
    for (int beat = 0; beat < bar.metre.beats(); ++beat) {
        Value tones = Value::array();
        const Chord* chord = chord_at(bar.chords, BeatTime::of(beat));
        for (std::size_t i = 0; chord != nullptr && i < chord->tones.size(); ++i)
            tones.push(pitch_class(chord->tones[i]));
        chords.push(tones);
    }
    sheet.find("sections")->push(bar.index == 0 ? bar.section : "");
    for (std::size_t part = 0; part < players.size(); ++part) {
        for (const Note& note : bar.notes[part]) {
            sheet.find(players[part].name)
                ->push(Value::array(
                    {first_beat + note.start.beats(), note.length.beats(), nearest_key(note.pitch)}));
        }
    }
}

Value sheet_of(const Scenario& scenario) {
    if (!scenario.has_roles()) fail("the scenario has no roles");
    const Style& style = *scenario.loaded_style;
    const Seeds seeds{static_cast<std::uint64_t>(scenario.seed), 0, {}};
    const PieceOpening opening = scenario.opening();
    const std::vector<Player> players = band_of(scenario);
    const auto arranger = std::make_unique<Arranger>(style, seeds, players);
    const auto composer =
        std::make_unique<Composer>(PieceOutline{style, seeds, scenario.sections, !scenario.duration,
                                                scenario.motif, scenario.hits, scenario.form.ending},
                                   players);
    composer->set_key({home_pitch(opening.home), opening.mode}, {});

    Value character = Value::table();
    const Character drawn = style.character(seeds.piece);
    for (const Trait& trait : character_traits()) character.set(trait.key, drawn.*trait.field);
    Value sheet = Value::table();
    sheet.set("seed", scenario.seed).set("meter", opening.metre.beats()).set("bpm", opening.bpm);
    sheet.set("home", pitch_class(home_pitch(opening.home)))
        .set("mode", kModeNames[static_cast<std::size_t>(opening.mode)]);
    sheet.set("character", character).set("sections", Value::array()).set("chords", Value::array());
    for (const Player& player : players) sheet.set(player.name, Value::array());

    Directions directions;
    directions.bpm = opening.bpm;
    directions.metre = opening.metre;
    directions.taste = static_cast<const Taste&>(scenario.harmony);
    directions.curve.points = scenario.form.tension;
    const ForeignTones foreign;
    Composer::Situation situation{.directions = directions,
                                  .physics = scenario.landscape.physics,
                                  .foreign = foreign,
                                  .bpm = opening.bpm,
                                  .unfitted_bpm = opening.unfitted_bpm,
                                  .metre = opening.metre,
                                  .end = scenario.length(),
                                  .curve_end = scenario.length()};
    for (int number = 0; situation.time < scenario.length(); ++number) {
        BarPlan* plan = composer->next_bar(situation);
        if (plan == nullptr) break;
        plan->number = number;
        add_bar(sheet, arranger->arrange(*plan, {foreign, scenario.landscape.physics.roughness_k}), players);
        const Seconds length = bar_time(opening.bpm, plan->metre);
        composer->hear_key(length);
        situation.time += length;
    }
    return sheet;
}

}  // namespace
}  // namespace conchordal

int main(int argc, char** argv) try {
    using namespace conchordal;
    const std::vector<std::string> words(argv + 1, argv + argc);
    if (words.size() < 3) fail("usage: lead-sheets SCENARIO FIRST_SEED COUNT [KEY=VALUE ...]");
    std::vector<std::string> assignments(words.begin() + 3, words.end());
    assignments.emplace_back();
    const int first = std::stoi(words[1]);
    for (int seed = first; seed < first + std::stoi(words[2]); ++seed) {
        assignments.back() = fmt::format("seed={}", seed);
        std::puts(to_json(sheet_of(load_render_settings(words[0], assignments).scenario)).c_str());
    }
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "lead-sheets: %s\n", error.what());
    return 2;
}
