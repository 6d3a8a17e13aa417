#include "life/spawn.hpp"

#include "core/error.hpp"
#include "settings/parameters.hpp"
#include "space/space_settings.hpp"

namespace conchordal {

void declare(ParameterTable& table, VoiceSettings& voice) {
    table.add("amp", voice.amp, {0, 1}, "linear amplitude of each voice's first partial");
    table.add("level", voice.level, {-120, 24}, "a trim on top of amp; a role balances its group with it");
    table.add("hearing_gain", voice.hearing_gain, {-120, 60},
              "how much louder the other voices hear this group than the output has it");
    table.add("pan", voice.pan, {-1, 1}, "-1 is left, 1 right");
    table.add("spread", voice.spread, {0, 1000},
              "how far the voices stand to either side of pan, up to 1; or around position, in metres");
    table
        .add("roam", voice.roam, {0, 100},
             "how fast a placed voice may walk toward where it is more consonant")
        .with_unit("m/s");
    table.add("commitment", voice.commitment, {0, 1}, "resistance to moving; 1 never moves");
    table.add("temperature", voice.temperature, {0, 10}, "0 takes the best place, more explores");
    table.add("crowding", voice.crowding, {0, 10}, "keeps fundamentals apart; at 0 voices double each other");
    table.add("octave_crowding", voice.octave_crowding, {0, 10}, "keeps pitch classes apart");
    table.add("reach", voice.reach, {0, 4800}, "how far a voice looks for a better place");
    table.add("patience", voice.patience, {0.05, 600}, "the mean time that a voice rests between looks");
    table.add("glide", voice.glide, {0.005, 600}, "the time that a move takes");
    table.add("drift", voice.drift, {0, 600}, "depth of a slow random sway in pitch");
    table.add("fade_in", voice.fade_in, {0.002, 600}, "the time in which a newborn swells");
    table.add("fade_out", voice.fade_out, {0.005, 600}, "the time in which a released voice fades");
    table.add("mutation", voice.mutation, {0, 2400},
              "inherit: how far a child's pitch strays from its parent's");
    table.add("timbre_mutation", voice.timbre_mutation, {0, 1}, "how far a respawned voice's timbre strays");
}

void declare_pitch(ParameterTable& table, std::optional<Hz>& freq, std::vector<double>& range) {
    const Range pitches{kLowestPitch.value, kHighestPitch.value};
    table.add("freq", freq, pitches, "the pitch to start from, in place of the one that method would choose");
    table.numbers("range", range, {2, 2}, pitches, "where the voices are born and may go").with_unit("Hz");
    table.check([&freq, &range] {
        if (range.empty()) return;
        if (range[0] > range[1])
            fail("range = [{:g}, {:g}]: expected the lower end first", range[0], range[1]);
        if (freq && (freq->value < range[0] || freq->value > range[1])) {
            fail("freq = {:g}: expected a pitch within range, {:g} to {:g} Hz", freq->value, range[0],
                 range[1]);
        }
    });
}

void declare(ParameterTable& table, Spawn& spawn) {
    table.add("tag", spawn.tag, "the group's name, for [[set]], [[release]], --set and --stems");
    table.choice("role", spawn.role, {"none", "bass", "chord", "melody", "arpeggio", "drums", "counter"},
                 "its part in a grown piece; it sets the tag and defaults for range, level and instrument");
    table.add("at", spawn.at, {0, kMaxDuration.value}, "when the first voice is born");
    table.add("count", spawn.count, {0, kMaxVoices}, "how many voices").load = [&spawn] {
        return Value(spawn.count - spawn.spare_voices);
    };
    table.add("every", spawn.every, {0, kMaxDuration.value}, "the time between births");
    declare_pitch(table, spawn.freq, spawn.range);
    table.choice("method", spawn.method, {"consonance", "harmonicity", "roughness", "gap", "uniform", "line"},
                 "born at the most consonant, harmonic, rough or empty place, at random, or evenly spaced");
    declare_position(table, spawn.position);
    declare(table, spawn.voice);
    declare(table, spawn.playing);
    table.add("program", spawn.program, {0, 128},
              "its General MIDI program in --parts, from 1; 0 leaves the choice");
    table.add("move_on_onset", spawn.move_on_onset,
              "hold each move until the next onset, which makes melodies");
    table.add("audible", spawn.audible, "if false, only the other voices hear this group");
    table.choice("respawn", spawn.respawn, {"none", "inherit", "random"},
                 "what replaces a dead voice: nothing, a child of a survivor, or a stranger");
    table.add("instrument", spawn.instrument,
              "sets the body, envelope and level: a name from --list-instruments, an instrument file or a "
              "recording of a note");
    table.table("body", spawn.body, "the sound of each voice");
    table.table("brain", spawn.brain, "when each voice sounds");
    table.table("life", spawn.life, "how each voice lives and dies");
    table.list("effect", spawn.effects, kMaxEffects,
               "an effect on this group alone, which the voices do not hear");
    table.check([&spawn] {
        if (spawn.tag.empty()) fail("tag = \"\": expected a name");
        if (spawn.voice.spread > 1 && !spawn.is_placed())
            fail("spread = {:g}: expected 0 to 1 in a group with no position", spawn.voice.spread);
        if (spawn.role != Role::none && spawn.count > kMaxRoleVoices) {
            fail("count = {}: expected at most {} in a group with a role", spawn.count, kMaxRoleVoices);
        }
    });
}

}  // namespace conchordal
