#pragma once

#include <string>

#include "support/audio.hpp"
#include "support/sandbox.hpp"

namespace conchordal::test {

// Put one of these before a command of a Sandbox. See sound_card.bash.

/// Runs as fast as it can, and plays into played.raw. So expect a warning about underruns.
inline const std::string kUnpacedCard = ". \"$SRC/tests/support/sound_card.bash\"; unpaced_card; ";
/// Runs in real time; its microphone hears what it plays.
inline const std::string kPacedCard = ". \"$SRC/tests/support/sound_card.bash\"; paced_card; ";

/// The unpaced card with `audio`, which must be at the rate that the tool asks for, as its microphone.
/// Only that much is certain to be heard, and at most 30 s.
std::string unpaced_card_hearing(const Sandbox& sandbox, const Audio& audio);

/// Interleaved stereo without its frames of digital silence, which a card inserts on an underrun.
Signal without_silence(Samples interleaved);
/// What reached the card, without silence.
Signal played(const Sandbox& sandbox);

}  // namespace conchordal::test
