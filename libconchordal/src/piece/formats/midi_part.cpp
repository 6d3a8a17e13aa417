#include "piece/formats/midi_part.hpp"

#include <cmath>

namespace conchordal {
namespace {

/// For groups that name no program, counted from 0.
constexpr int kPulsingProgram = 0;  // a piano
constexpr int kDroneProgram = 16;   // a drawbar organ
constexpr int kStandardKit = 0;
constexpr int kDrumMachineKit = 25;

/// Drums that are given a pitched instrument sound as that instrument.
bool plays_drums(const Spawn& spawn) {
    if (!drum_pitches(spawn).empty() || spawn.instrument == "gm:drums") return true;
    const bool has_other_instrument =
        !spawn.instrument.empty() && spawn.instrument != "none" && spawn.instrument != "kit";
    return spawn.role == Role::drums && (spawn.program == 0 || !has_other_instrument);
}

}  // namespace

MidiPart midi_part_of(const Spawn& spawn) {
    const bool drums = plays_drums(spawn);
    const bool is_drone = spawn.role == Role::none && spawn.brain.type == BrainType::drone;
    const int usual_kit = spawn.instrument == "electronic-kit" ? kDrumMachineKit : kStandardKit;
    const int usual = drums ? usual_kit : is_drone ? kDroneProgram : kPulsingProgram;
    return {.name = spawn.tag,
            .program = spawn.program > 0 ? spawn.program - 1 : usual,
            .pan = MidiMessage::kCentrePan + static_cast<int>(std::lround(63 * spawn.voice.pan)),
            .drums = drums,
            .has_brush = spawn.instrument == "kit",
            .voices = spawn.count};
}

std::vector<Hz> drum_pitches(const Spawn& spawn) {
    std::vector<Hz> pitches;
    if (spawn.body.type_name() != "struck") return pitches;
    for (const Strike& strike : spawn.body.own<StruckBodySettings>().strikes) {
        if (!strike.pitch) return {};
        pitches.push_back(strike.freq);
    }
    // A lone drum says nothing of its key.
    return pitches.size() > 1 ? pitches : std::vector<Hz>{};
}

}  // namespace conchordal
