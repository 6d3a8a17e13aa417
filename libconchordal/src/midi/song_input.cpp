#include "midi/song_input.hpp"

#include <algorithm>
#include <utility>

#include "audio/excerpt.hpp"
#include "audio/file/audio_reader.hpp"
#include "core/error.hpp"
#include "midi/midi_source.hpp"
#include "midi/soundfont.hpp"
#include "system/depfile.hpp"
#include "system/input_stream.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kLargestMidiFile = std::size_t{32} << 20;
/// A beat this little before a typed time is the one that was meant.
constexpr Seconds kSameMoment{0.005};

std::shared_ptr<const MidiSequence> read_song(InputStream stream) {
    std::string bytes(stream.peek(kLargestMidiFile + 1));
    if (bytes.size() > kLargestMidiFile) fail("it is over {} MiB, the limit", kLargestMidiFile >> 20);
    auto song = std::make_shared<const MidiSequence>(std::move(bytes));
    if (!song->has_notes()) fail("it holds no notes");
    return song;
}

/// Drops those from `end` on, or keeps the last tempo up to there while the last notes ring.
void fit_beats(std::vector<Beat>& beats, Seconds end) {
    constexpr int kMostAdded = 1000;
    std::erase_if(beats, [end](const Beat& beat) { return beat.time > end - kSameMoment; });
    for (int added = 0; !beats.empty() && added < kMostAdded; ++added) {
        Beat next = beats.back();
        next.time += next.period;
        next.number = next.number % next.meter + 1;
        if (next.time > end - kSameMoment) break;
        beats.push_back(next);
    }
}

}  // namespace

SongInput open_input(const std::string& path, Hz rate, const std::string& soundfont, bool as_loop) {
    const std::string name = input_name(path);
    InputStream stream = open_input_stream(path);
    if (!reading(name, [&] { return starts_like_midi(stream.peek(kMidiSignatureBytes)); }))
        return {std::make_unique<AudioReader>(path, std::move(stream)), {}};
    const std::shared_ptr<const MidiSequence> song =
        reading(name, [&] { return read_song(std::move(stream)); });

    note_input(path);
    if (song->ports() > MidiSource::kMostPorts)
        log_warning("{} is for {} MIDI ports; here their tracks share {}", name, song->ports(),
                    MidiSource::kMostPorts);
    if (song->hides_notes()) log_warning("{} has notes after an End of Track, which are not played", name);
    const auto make_synth = [&] { return open_soundfont(soundfont, rate); };
    SongInput input{std::make_unique<MidiSource>(name, song, make_synth, rate, as_loop), song->beats()};
    fit_beats(input.beats, to_seconds(input.audio->frames().value_or(0), rate));
    return input;
}

SongInput excerpt_of(SongInput song, Seconds start) {
    song.audio = std::make_unique<ExcerptSource>(std::move(song.audio), start);
    for (Beat& beat : song.beats) beat.time = beat.time - start;
    std::erase_if(song.beats, [](const Beat& beat) { return beat.time < -kSameMoment; });
    if (!song.beats.empty()) song.beats.front().time = std::max(song.beats.front().time, Seconds{0});
    return song;
}

}  // namespace conchordal
