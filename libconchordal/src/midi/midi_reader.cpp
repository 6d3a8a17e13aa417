#include "midi/midi_reader.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>

#include "core/error.hpp"

namespace conchordal {
namespace {

constexpr Seconds kLongestSong{24 * 3600};
constexpr std::size_t kChunkHeaderBytes = 8;
/// As many as a header can count.
constexpr std::uint32_t kMostTracks = 0xFFFF;
constexpr std::size_t kMostNamedPorts = 256;

Seconds read_tempo(ByteCursor data) {
    const std::uint32_t microseconds = data.number(3);
    if (microseconds == 0) fail("the tempo before byte {} gives a beat no length", data.offset());
    return Seconds{microseconds / 1e6};
}

Metre read_signature(ByteCursor data) {
    const int count = data.byte();
    const int power = data.byte();
    if (count == 0 || power > 7)
        fail("the time signature before byte {} is {}/2^{}", data.offset(), count, power);
    return {count, 1 << power};
}

bool reads_as_notes(ByteCursor bytes) {
    try {
        for (TrackReader reader(bytes); reader.advance();) {
            if (reader.event().message.status == MidiMessage::note_on) return true;
        }
    } catch (const Error&) {
        return false;
    }
    return false;
}

}  // namespace

/// What is gathered from all tracks, and is not kept.
struct MidiSequence::Survey {
    std::vector<TickClock::Tempo> tempos;
    std::vector<TickClock::Signature> signatures;
    std::map<std::string_view, std::size_t> devices;
};

MidiSequence::MidiSequence(std::string bytes) : bytes_(std::move(bytes)) {
    const std::size_t start = starts_like_midi(bytes_) ? bytes_.find("MThd") : std::string::npos;
    if (start == std::string::npos) fail("it has no MIDI header");
    ByteCursor file(bytes_, 0);
    file.take(start + 4);
    ByteCursor header = file.part(file.number(4));
    const std::uint32_t type = header.number(2);
    if (type == 2) fail("it is of type 2, whose tracks are separate pieces: save it as type 0 or 1");
    if (type > 2) fail("it is of type {}: expected 0 or 1", type);
    const std::uint32_t promised = header.number(2);
    const std::uint32_t division = header.number(2);

    // Chunks of other kinds are skipped, and so is whatever follows the last track.
    Survey survey;
    for (std::uint32_t found = 0; found < promised || file.rest().starts_with("MTrk");) {
        if (found == kMostTracks) fail("it has over {} tracks, the limit", kMostTracks);
        if (file.rest().size() < kChunkHeaderBytes)
            fail("it is cut short: it has {} of its {} tracks", found, std::max(promised, found + 1));
        const bool is_track = file.take(4) == "MTrk";
        try {
            const ByteCursor chunk = file.part(file.number(4));
            if (is_track) survey_track(chunk, survey);
        } catch (const Error& error) {
            fail("track {}: {}", found + 1, error.what());
        }
        if (is_track) ++found;
    }
    clock_ = TickClock(division, std::move(survey.tempos));
    if (length() > kLongestSong)
        fail("it lasts {:.0f} s: expected at most {}", length().value, kLongestSong.value);
    beats_ = clock_.beats(std::move(survey.signatures), end_);
    if (ports_.empty()) {
        ports_ = std::move(survey.devices);
        port_meta_ = TrackReader::device_name;
    }
    std::size_t index = 0;
    for (auto& port : ports_) port.second = index++;
}

void MidiSequence::survey_track(ByteCursor track, Survey& survey) {
    tracks_.push_back(track);
    TrackReader reader(track);
    while (reader.advance()) {
        const auto& [tick, meta, message, data] = reader.event();
        if (meta == TrackReader::tempo) {
            survey.tempos.push_back({tick, read_tempo(data)});
        } else if (meta == TrackReader::time_signature) {
            survey.signatures.push_back({tick, read_signature(data)});
        } else if (meta == TrackReader::port || meta == TrackReader::device_name) {
            auto& named = meta == TrackReader::port ? ports_ : survey.devices;
            if (!data.rest().empty() && named.size() < kMostNamedPorts) named.try_emplace(data.rest());
        } else if (meta == TrackReader::none) {
            has_notes_ = has_notes_ || message.status == MidiMessage::note_on;
            if (message.status == MidiMessage::note_on || message.status == MidiMessage::note_off ||
                (message.status == MidiMessage::controller && message.data1 == MidiMessage::sustain))
                last_touch_ = std::max(last_touch_, tick);
        }
    }
    end_ = std::max(end_, reader.event().tick);
    hides_notes_ = hides_notes_ || reads_as_notes(reader.rest());
}

MidiMerge::MidiMerge(const MidiSequence& sequence) : sequence_(sequence) {
    tracks_.reserve(sequence.tracks_.size());
    for (const ByteCursor& track : sequence.tracks_) {
        tracks_.push_back({TrackReader(track)});
        queue_next_of(tracks_.size() - 1);
    }
}

void MidiMerge::queue_next_of(std::size_t track) {
    auto& [reader, port] = tracks_[track];
    while (reader.advance()) {
        const TrackReader::Event& event = reader.event();
        if (event.meta == TrackReader::none) {
            due_.emplace_back(event.tick, track);
            return std::push_heap(due_.begin(), due_.end(), std::greater{});
        }
        if (event.meta != sequence_.port_meta_) continue;
        if (const auto named = sequence_.ports_.find(event.data.rest()); named != sequence_.ports_.end())
            port = named->second;
    }
}

std::optional<MidiEvent> MidiMerge::next() {
    if (due_.empty()) return std::nullopt;
    std::pop_heap(due_.begin(), due_.end(), std::greater{});
    const std::size_t track = due_.back().second;
    due_.pop_back();
    const TrackReader::Event& read = tracks_[track].reader.event();
    MidiEvent event{sequence_.clock_.time_of(read.tick), read.message, std::string(read.data.rest()),
                    tracks_[track].port};
    queue_next_of(track);
    return event;
}

bool starts_like_midi(std::string_view bytes) noexcept {
    return bytes.starts_with("MThd") ||
           (bytes.size() >= kMidiSignatureBytes && bytes.starts_with("RIFF") && bytes.substr(8, 4) == "RMID");
}

MidiSong parse_midi(std::string_view bytes) {
    const MidiSequence sequence{std::string(bytes)};
    MidiSong song{{}, sequence.beats(), sequence.length(), sequence.ports()};
    MidiMerge merge(sequence);
    while (std::optional<MidiEvent> event = merge.next()) song.events.push_back(std::move(*event));
    return song;
}

}  // namespace conchordal
