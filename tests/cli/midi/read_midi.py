"""Prints a MIDI file as JSON, as mido reads it and a General MIDI player would hear it."""
import json
import sys
from dataclasses import asdict, dataclass, field
from typing import Any

import mido


@dataclass
class Note:
    track: str
    channel: int
    program: int
    key: int
    velocity: int
    pitch: float  # The key with its bend.
    beat: float
    start: float
    bend_lead: int  # Ticks since the channel was last bent.
    end: float = -1
    beats: float = -1
    bends: int = 0  # While it was held.


@dataclass
class Channel:
    program: int = 0
    semitones: float = 0
    bent_at: int = -1000
    held: list[Note] = field(default_factory=list)


def in_order(song: Any) -> list[tuple[int, str, Any]]:
    events = []
    for track in song.tracks:
        tick = 0
        for message in track:
            tick += message.time
            events.append((tick, track.name, message))
    return sorted(events, key=lambda event: event[0])


def main() -> None:
    song = mido.MidiFile(sys.argv[1])
    channels = [Channel() for _ in range(16)]
    notes = []
    meta = []
    kinds = set()
    overlaps = 0
    seconds, last_tick, tempo = 0.0, 0, 500000
    for tick, track, message in in_order(song):
        seconds += mido.tick2second(tick - last_tick, song.ticks_per_beat, tempo)
        last_tick = tick
        beat = tick / song.ticks_per_beat
        kinds.add(message.type)
        channel = channels[getattr(message, "channel", 0)]
        if message.type == "set_tempo":
            tempo = message.tempo
            meta.append(f"{beat:g}: {mido.tempo2bpm(tempo):.5g} BPM")
        elif message.type == "time_signature":
            meta.append(f"{beat:g}: {message.numerator}/{message.denominator}")
        elif message.type == "key_signature":
            meta.append(f"{beat:g}: {message.key}")
        elif message.type == "marker":
            meta.append(f"{beat:g}: {message.text}")
        elif message.type == "program_change":
            channel.program = message.program
        elif message.type == "pitchwheel":
            channel.semitones, channel.bent_at = message.pitch / 4096, tick
            for note in channel.held:
                note.bends += 1
        elif message.type == "note_on":
            overlaps += any(note.key == message.note for note in channel.held)
            notes.append(Note(track, message.channel, channel.program + 1, message.note, message.velocity,
                              message.note + channel.semitones, beat, seconds, tick - channel.bent_at))
            channel.held.append(notes[-1])
        elif message.type == "note_off":
            for note in [note for note in channel.held if (note.key, note.track) == (message.note, track)]:
                note.end, note.beats = seconds, beat - note.beat
                channel.held.remove(note)
    print(json.dumps({"type": song.type, "length": song.length, "meta": ", ".join(meta),
                      "tracks": ", ".join(track.name for track in song.tracks), "kinds": " ".join(sorted(kinds)),
                      "overlaps": overlaps, "unended": sum(len(channel.held) for channel in channels),
                      "notes": [asdict(note) for note in notes]}))


main()
