#include "midi/track_reader.hpp"

#include "core/error.hpp"

namespace conchordal {
namespace {

enum SystemStatus { kExclusive = 0xF0, kEndOfExclusive = 0xF7, kMeta = 0xFF };

MidiMessage read_message(ByteCursor& track, int status) {
    MidiMessage message{static_cast<MidiMessage::Status>(status & 0xF0), status & 0x0F, track.data()};
    if (MidiMessage::has_second_byte(message.status)) message.data2 = track.data();
    if (message.status == MidiMessage::note_on && message.data2 == 0) message.status = MidiMessage::note_off;
    return message;
}

}  // namespace

std::string_view ByteCursor::take(std::size_t count) {
    if (count > rest_.size()) fail("it is cut short after byte {}", offset_ + rest_.size());
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    offset_ += count;
    return taken;
}

ByteCursor ByteCursor::part(std::size_t count) {
    const std::size_t start = offset_;
    return {take(count), start};
}

std::uint32_t ByteCursor::number(std::size_t size) {
    std::uint32_t value = 0;
    for (const char byte : take(size)) value = value << 8 | static_cast<unsigned char>(byte);
    return value;
}

int ByteCursor::data() {
    const int value = byte();
    if (value > 0x7F) fail("byte {} is {:#x}: expected a value up to 0x7f", offset_ - 1, value);
    return value;
}

std::uint32_t ByteCursor::quantity() {
    std::uint32_t value = 0;
    for (int i = 0; i < 4; ++i) {
        const std::uint32_t next = number(1);
        value = value << 7 | (next & 0x7F);
        if (next < 0x80) return value;
    }
    fail("the number at byte {} is longer than four bytes", offset_ - 4);
}

// The standard lets a meta event cancel the running status, but many files run on across one.
bool TrackReader::advance() {
    while (!track_.rest().empty() && event_.meta != end_of_track) {
        event_ = {event_.tick + track_.quantity(), none, {}, {}};
        const bool has_status = track_.rest().empty() || static_cast<unsigned char>(track_.rest()[0]) > 0x7F;
        const int status = has_status ? track_.byte() : running_status_;
        if (status == kMeta) {
            event_.meta = track_.byte();
            event_.data = track_.part(track_.quantity());
        } else if (status == kExclusive || status == kEndOfExclusive) {
            ByteCursor data = track_.part(track_.quantity());
            // One that comes in pieces is a dump of sounds for some other synthesiser.
            if (status != kExclusive || !data.rest().ends_with(static_cast<char>(kEndOfExclusive))) continue;
            event_.message = {MidiMessage::system_exclusive};
            event_.data = data.part(data.rest().size() - 1);
        } else if (status == 0) {
            fail("the event at byte {} does not say what it is", track_.offset());
        } else if (status > kExclusive) {
            fail("byte {} is {:#x}, which starts no event of a file", track_.offset() - 1, status);
        } else {
            event_.message = read_message(track_, running_status_ = status);
        }
        return true;
    }
    return false;
}

}  // namespace conchordal
