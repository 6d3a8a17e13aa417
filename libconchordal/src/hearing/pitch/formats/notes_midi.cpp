#include "hearing/pitch/formats/notes_midi.hpp"

#include <algorithm>
#include <cmath>

#include "hearing/pitch/bar_grid.hpp"
#include "hearing/pitch/lead/lead_notes.hpp"
#include "midi/midi_file.hpp"
#include "midi/tempo_map.hpp"
#include "music/spelling.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

/// The downbeat within half a bar of `time`, or else that time.
Seconds bar_line_near(Seconds time, const std::vector<Beat>& beats) {
    const auto found = std::ranges::find_if(beats, [time](const Beat& beat) {
        return beat.number == 1 && std::abs((beat.time - time) / beat.period) <= beat.meter / 2.0;
    });
    return found == beats.end() ? time : found->time;
}

}  // namespace

void NotesMidi::finish(Seconds duration, const Tonality& tonality) {
    const std::vector<KeySpan> keys = tonality.keys().value_or(KeyFindings{}).spans;
    if (wants_lead()) notes_ = lead_notes(line_, tonality.tuning().value_or(Cents{0}), keys, notes_);
    if (tempo_.bpm) beats_ = {{.time = Seconds{0}, .period = Seconds{60 / *tempo_.bpm}}};
    if (tempo_.follows_beats && beats_.empty())
        log_warning("--bpm auto: no beat was found, so the MIDI file is at 120");
    steady_beats(beats_);

    MidiTrack track;
    std::optional<TempoMap> map;
    if (beats_.empty()) {
        track.tempo(0, 120);
    } else {
        map.emplace(beats_).write(track);
    }
    const auto tick = [&map](Seconds time) -> MidiTick {
        return map ? map->tick_of(time) : std::llround(1000 * time.value);
    };
    for (const KeySpan& span : keys) {
        const MidiTick start = &span == keys.data() ? 0 : tick(bar_line_near(span.start, beats_));
        track.key_signature(start, key_signature(span.key), is_minor(span.key.mode));
    }
    for (const NoteEvent& note : notes_) {
        track.note_on(tick(note.onset), 0, note.midi, note.velocity);
        track.note_off(tick(note.offset), 0, note.midi);
    }
    track.extend_to(tick(duration));
    file_.write(midi_file_bytes({&track, 1}, map ? TempoMap::kTicksPerQuarter : 500));
    file_.commit();
}

}  // namespace conchordal
