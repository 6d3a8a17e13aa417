#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "midi/midi_sink.hpp"
#include "music/beat.hpp"

namespace conchordal {

/// A standard MIDI file, with its tracks merged and its ticks turned into time.
struct MidiSong {
    struct Event {
        Seconds time;
        MidiMessage message;
        std::string exclusive;  ///< Of a system exclusive message, without the bytes that open and close it.
    };

    std::vector<Event> events;  ///< In order of time. A note-on of velocity 0 has become a note-off.
    /// From the tempo map and the time signatures: 6/8, 9/8 and 12/8 are counted in dotted quarters.
    /// Empty for a file that is timed in SMPTE frames.
    std::vector<Beat> beats;
    Seconds length;         ///< To the end of the longest track.
    std::size_t ports = 0;  ///< How many different ports the tracks name.
};

inline constexpr std::size_t kMidiSignatureBytes = 12;

/// Whether these first bytes are those of a standard MIDI file, bare or wrapped as RMID.
bool starts_like_midi(std::string_view bytes) noexcept;

/// Reads a file of type 0 or 1. An Error says what is wrong and where, without the file's name.
/// libsmf, the packaged reader, aborts or reads past its buffer on files that are cut short.
MidiSong parse_midi(std::string_view bytes);

}  // namespace conchordal
