#pragma once

#include <memory>
#include <string>
#include <vector>

#include "audio/audio_source.hpp"
#include "music/beat.hpp"

namespace conchordal {

struct SongInput {
    std::unique_ptr<AudioSource> audio;
    std::vector<Beat> beats;  ///< Those of a MIDI file. Empty for audio.
};

/// Opens a file or a pipe ("-" is standard input) that holds audio or MIDI, as its first bytes tell.
/// MIDI is played at `rate` with the SoundFont at `soundfont`, or with the system's if that is empty.
/// `as_loop` ends MIDI with its last bar, and adds what rings on from there to its start.
SongInput open_input(const std::string& path, Hz rate, const std::string& soundfont, bool as_loop = false);

/// What follows `start`, with the beats timed from there. Throws an Error if the song ends sooner.
SongInput excerpt_of(SongInput song, Seconds start);

}  // namespace conchordal
