#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "midi/midi_sink.hpp"
#include "midi/tick_clock.hpp"
#include "midi/track_reader.hpp"
#include "music/beat.hpp"

namespace conchordal {

struct MidiEvent {
    Seconds time;
    MidiMessage message;    ///< A note-on of velocity 0 has become a note-off.
    std::string exclusive;  ///< Of a system exclusive message, without the bytes that open and close it.
    std::size_t port = 0;   ///< From 0, among those that the file names.
};

/// A standard MIDI file of type 0 or 1 that has been checked. Its events stay in its bytes, where they take
/// least room; MidiMerge reads them.
/// libsmf, the packaged reader, aborts or reads past its buffer on files that are cut short.
class MidiSequence {
public:
    /// An Error says what is wrong and where, without the file's name.
    explicit MidiSequence(std::string bytes);
    MidiSequence(const MidiSequence&) = delete;
    MidiSequence& operator=(const MidiSequence&) = delete;

    /// From the tempo map and the time signatures: 6/8, 9/8 and 12/8 are counted in dotted quarters.
    /// Empty for a file that is timed in SMPTE frames.
    [[nodiscard]] const std::vector<Beat>& beats() const noexcept { return beats_; }
    /// To the end of the longest track.
    [[nodiscard]] Seconds length() const noexcept { return clock_.time_of(end_); }
    /// When a key or the sustain pedal last moves.
    [[nodiscard]] Seconds last_touch() const noexcept { return clock_.time_of(last_touch_); }
    /// How many different ports the tracks name, by number or else by a device's name.
    [[nodiscard]] std::size_t ports() const noexcept { return ports_.size(); }
    [[nodiscard]] bool has_notes() const noexcept { return has_notes_; }
    /// Whether some of what follows an End of Track, and so is passed over, reads as notes.
    [[nodiscard]] bool hides_notes() const noexcept { return hides_notes_; }

private:
    friend class MidiMerge;
    struct Survey;

    void survey_track(ByteCursor track, Survey& survey);

    std::string bytes_;
    std::vector<ByteCursor> tracks_;
    TickClock clock_;
    std::vector<Beat> beats_;
    int port_meta_ = TrackReader::port;              // the kind of event that names them
    std::map<std::string_view, std::size_t> ports_;  // by the data of that event
    double end_ = 0;
    double last_touch_ = 0;
    bool has_notes_ = false;
    bool hides_notes_ = false;
};

/// The events of all tracks in order of time, and at one time in the order of the tracks.
class MidiMerge {
public:
    /// `sequence` must outlive it.
    explicit MidiMerge(const MidiSequence& sequence);

    /// Empty at the end.
    std::optional<MidiEvent> next();

private:
    struct Track {
        TrackReader reader;
        std::size_t port = 0;
    };

    void queue_next_of(std::size_t track);

    const MidiSequence& sequence_;
    std::vector<Track> tracks_;
    std::vector<std::pair<double, std::size_t>> due_;  // a heap of each track's next tick
};

/// A MIDI file with all its events spelled out. The fields are those of MidiSequence.
struct MidiSong {
    using Event = MidiEvent;

    std::vector<Event> events;
    std::vector<Beat> beats;
    Seconds length;
    std::size_t ports = 0;
};

inline constexpr std::size_t kMidiSignatureBytes = 12;

/// Whether these first bytes are those of a standard MIDI file, bare or wrapped as RMID.
bool starts_like_midi(std::string_view bytes) noexcept;

MidiSong parse_midi(std::string_view bytes);

}  // namespace conchordal
