#pragma once

#include <vector>

#include "life/spawn.hpp"
#include "midi/part_channels.hpp"

namespace conchordal {

/// The General MIDI instrument or drum kit that is nearest to a group's.
MidiPart midi_part_of(const Spawn& spawn);

/// The pitches at which the group's kit has its drums. Empty if its body is no kit.
std::vector<Hz> drum_pitches(const Spawn& spawn);

}  // namespace conchordal
