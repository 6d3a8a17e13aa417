#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "midi/midi_sink.hpp"

namespace conchordal {

/// Bytes of a MIDI file that are used up from the front. Each failure is an Error that gives the place.
class ByteCursor {
public:
    ByteCursor() = default;
    ByteCursor(std::string_view bytes, std::size_t offset) : rest_(bytes), offset_(offset) {}

    [[nodiscard]] std::string_view rest() const noexcept { return rest_; }
    /// From the start of the file.
    [[nodiscard]] std::size_t offset() const noexcept { return offset_; }

    std::string_view take(std::size_t count);
    ByteCursor part(std::size_t count);
    std::uint32_t number(std::size_t size);
    int byte() { return static_cast<int>(number(1)); }
    /// A byte of seven bits.
    int data();
    /// Seven bits a byte; the top bit says that more follow.
    std::uint32_t quantity();

private:
    std::string_view rest_;
    std::size_t offset_ = 0;
};

/// The events of one track chunk, one at a time.
class TrackReader {
public:
    enum Meta {
        none = -1,
        device_name = 0x09,
        port = 0x21,
        end_of_track = 0x2F,
        tempo = 0x51,
        time_signature = 0x58
    };

    struct Event {
        double tick = 0;  ///< A double holds every tick exactly.
        int meta = none;
        MidiMessage message;  ///< Unless it is a meta event. A note-on of velocity 0 has become a note-off.
        ByteCursor data;      ///< Of a meta event, or of a system exclusive message without its closing byte.
    };

    explicit TrackReader(ByteCursor track) : track_(track) {}

    /// Moves to the next event. False once End of Track has been given, or the chunk is used up.
    bool advance();
    [[nodiscard]] const Event& event() const noexcept { return event_; }
    /// What follows End of Track.
    [[nodiscard]] ByteCursor rest() const noexcept { return track_; }

private:
    ByteCursor track_;
    Event event_;
    int running_status_ = 0;
};

}  // namespace conchordal
