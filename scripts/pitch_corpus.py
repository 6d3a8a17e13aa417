"""Audio whose notes are known, for scripts/pitch-accuracy.

Pieces are composed from a seed and played by FluidSynth or summed from sines. The recordings
come from the folder that CONCHORDAL_TEST_DATA names.
"""

import csv
import random
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

import mido
import numpy as np
from scipy import signal
from scipy.io import wavfile

RATE = 16000
PIECE_SECONDS = 8.0
DRUMS = 9  # the General MIDI channel
HIGHEST_BASS = 61  # C#4


@dataclass
class Note:
    onset: float
    offset: float
    midi: float
    part: int = 0


@dataclass
class Clip:
    group: str
    path: Path
    notes: list[Note]


@dataclass
class Score:
    programs: list[int]  # General MIDI, counted from 0, for each part
    notes: list[Note]
    drums: bool = False


SOPRANOS = [40, 40, 73, 68, 56, 71, 64, 22, 74]
ALTOS = [71, 41, 69, 65, 60, 56, 40]
TENORS = [66, 42, 57, 60, 41, 70, 71]
BASSES = [70, 70, 42, 43, 58, 57, 67]
KEYBOARDS = [0, 0, 1, 4, 24, 25, 26, 27, 46, 6, 20, 21]
BASS_GUITARS = [32, 33, 34, 35, 38, 43]
Chord = list[int]  # pitch classes, root first


def progression(dice: random.Random, beat: float) -> Iterator[tuple[float, Chord, Chord]]:
    """The start of each chord, the chord and the scale."""
    tonic = dice.randrange(12)
    steps = dice.choice([[0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 10]])
    scale = [(tonic + step) % 12 for step in steps]
    for index in range(int(PIECE_SECONDS / beat)):
        degree = dice.choice([0, 0, 1, 2, 3, 3, 4, 4, 5, 6])
        size = 4 if dice.random() < 0.2 else 3
        yield 0.3 + index * beat, [scale[(degree + 2 * i) % 7] for i in range(size)], scale


def near(dice: random.Random, classes: Chord, target: float, above: float = 0) -> int:
    pitches = [p for p in range(int(above) + 1, 109) if p % 12 in classes]
    return min(pitches, key=lambda p: abs(p - target) + 4 * dice.random())


def ensemble(dice: random.Random, parts: list[int]) -> Score:
    """Chords with passing notes, for some of bass (0), tenor, alto and soprano (3)."""
    beat = dice.uniform(0.5, 1.0)
    shift = dice.randint(-4, 4)
    notes = []
    for start, chord, scale in progression(dice, beat):
        below, missing = 0, set(chord)
        for part in parts:
            classes = chord[:1] if part == 0 and dice.random() < 0.65 else chord
            if part > 0 and missing and dice.random() < 0.8:
                classes = sorted(missing)
            below = near(dice, classes, [48, 58, 64, 70][part] + shift + dice.uniform(-3, 3), below)
            missing.discard(below % 12)
            times = [start + dice.uniform(0, 0.04), start + beat]
            if dice.random() < 0.25:
                times.insert(1, start + beat / 2)
                passing = near(dice, [c for c in scale if c != below % 12], below)
                notes.append(Note(times[1], times[2], passing, part))
            notes.append(Note(times[0], times[1], below, part))
    return Score([dice.choice(p) for p in (BASSES, TENORS, ALTOS, SOPRANOS)], notes)


def accompanied_tune(dice: random.Random, band: bool) -> Score:
    """A bass, chords that may be broken, and a tune."""
    beat = dice.uniform(0.7, 1.1)
    broken = dice.random() < 0.4
    notes = []
    for start, chord, scale in progression(dice, beat):
        end = start + beat
        notes.append(Note(start, end, near(dice, chord[:1], 36 if band else 44, 27), 0))
        pitch = dice.randint(50, 58)
        for voice in range(dice.choice([2, 3])):
            pitch = near(dice, chord, pitch + 2, pitch)
            notes.append(Note(start + broken * (voice + 1) * beat / 4, end, pitch, 1))
        count = dice.choice([1, 2, 2, 3])
        for i in range(count):
            tune = near(dice, scale if i else chord, dice.uniform(70, 82), pitch)
            notes.append(Note(start + i * beat / count, start + (i + 1) * beat / count, tune, 2))
    keys = dice.choice(KEYBOARDS)
    if not band:
        return Score([keys] * 3, notes)
    return Score([dice.choice(BASS_GUITARS), keys, dice.choice(SOPRANOS)], notes, dice.random() < 0.6)


def solo(dice: random.Random) -> Score:
    programs, low, high = dice.choice(
        [(BASS_GUITARS, 28, 52), (BASSES, 34, 60), (TENORS, 48, 72), (SOPRANOS, 60, 90),
         (KEYBOARDS, 36, 84), ([0], 24, 100)])
    notes, time = [], 0.3
    while time < PIECE_SECONDS:
        length = dice.choice([0.2, 0.3, 0.5, 0.8, 1.2])
        notes.append(Note(time, time + length, dice.randint(low, high)))
        time += length + dice.choice([0, 0, 0.1, 0.3])
    return Score([dice.choice(programs)], notes)


STYLES: dict[str, Callable[[random.Random], Score]] = {
    "quartets": lambda dice: ensemble(dice, [0, 1, 2, 3]),
    "duos and trios": lambda dice: ensemble(dice, sorted(dice.sample(range(4), dice.choice([2, 3])))),
    "keyboard and guitar": lambda dice: accompanied_tune(dice, band=False),
    "band": lambda dice: accompanied_tune(dice, band=True),
    "solo": solo,
}


def play(score: Score, dice: random.Random, soundfont: Path, path: Path) -> list[Note]:
    """Renders with each part a little out of tune, and returns the notes as they sound."""
    tuning = dice.uniform(-0.25, 0.25)
    bends = [tuning + dice.uniform(-0.07, 0.07) for _ in score.programs]
    events = []
    for part, program in enumerate(score.programs):
        events.append((0.0, mido.Message("program_change", channel=part, program=program)))
        events.append((0.0, mido.Message("pitchwheel", channel=part, pitch=round(bends[part] * 4096))))
    hits = [Note(0.3 + i / 4, 0.4 + i / 4, [36, 42, 38, 42][i % 4], DRUMS) for i in range(30 * score.drums)]
    for note in score.notes + hits:
        key = {"channel": note.part, "note": int(note.midi)}
        events.append((note.onset, mido.Message("note_on", velocity=dice.randint(72, 100), **key)))
        events.append((note.offset - 0.01, mido.Message("note_off", **key)))
    track, now = mido.MidiTrack(), 0
    for time, message in sorted(events, key=lambda event: event[0]):
        track.append(message.copy(time=round(time * 1000) - now))
        now = round(time * 1000)
    if not path.exists():
        midi = path.with_suffix(".mid")
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(midi)
        subprocess.run(["fluidsynth", "-niq", "-C0", "-g0.5", f"-r{RATE}", "-Ofloat", "-o",
                        "synth.dynamic-sample-loading=1", "-F", path, soundfont, midi],
                       check=True, capture_output=True)
    return [Note(n.onset, n.offset, n.midi + bends[n.part], n.part) for n in score.notes]


def rendered(folder: Path, soundfont: Path, seed: int, pieces: int) -> Iterator[Clip]:
    """That many pieces in each style."""
    for style, compose in STYLES.items():
        for index in range(pieces):
            dice = random.Random(f"{style} {seed} {index}")
            path = folder / f"{soundfont.stem}-{style.split()[0]}-{seed}-{index}.wav"
            yield Clip(style, path, play(compose(dice), dice, soundfont, path))


def save(path: Path, samples: np.ndarray) -> Path:
    wavfile.write(path, RATE, (0.5 * samples / np.abs(samples).max()).astype(np.float32))
    return path


def synthetic(folder: Path, seed: int, pieces: int) -> Iterator[Clip]:
    """Sines, and sawtooth and square waves of a few partials or many."""
    for index in range(pieces):
        dice = random.Random(f"synthetic {seed} {index}")
        score = solo(dice) if index % 4 == 1 else ensemble(dice, sorted(dice.sample(range(4), dice.randint(2, 4))))
        harmonics = dice.choice([[1], [1], [1, 2, 3], [1, 2, 3, 4, 5], range(1, 9), range(1, 25), range(1, 16, 2)])
        slope = dice.choice([0.5, 1, 1, 2])
        if index % 3 == 2:  # sines, anywhere up to C8
            shift = dice.randint(0, 108 - int(max(note.midi for note in score.notes)))
            harmonics, score.notes = [1], [Note(n.onset, n.offset, n.midi + shift) for n in score.notes]
        samples = np.zeros(int((PIECE_SECONDS + 2) * RATE))
        for note in score.notes:
            time = np.arange(int((note.offset - note.onset) * RATE)) / RATE
            fade = np.minimum(1, np.minimum(time, time[::-1]) / 0.008)
            hz = 440 * 2 ** ((note.midi - 69) / 12)
            wave = sum(np.sin(2 * np.pi * k * hz * time) / k**slope for k in harmonics if k * hz < RATE / 2)
            samples[int(note.onset * RATE):][:len(time)] += fade * wave * 10 ** dice.uniform(-0.9, 0)
        yield Clip("synthetic", save(folder / f"synthetic-{seed}-{index}.wav", samples), score.notes)


def rumble(length: int, dice: random.Random) -> np.ndarray:
    """Low-passed noise of unit power."""
    low_pass = signal.butter(dice.choice([2, 4, 8]), dice.uniform(50, 150), fs=RATE, output="sos")
    noise = signal.sosfilt(low_pass, np.random.default_rng(dice.getrandbits(32)).normal(size=length))
    return noise / noise.std()


def noises(folder: Path, seed: int, pieces: int) -> Iterator[Clip]:
    """Rumble, and every fourth time noise between white and brown."""
    length = int(PIECE_SECONDS * RATE)
    for index in range(pieces):
        dice = random.Random(f"noise {seed} {index}")
        samples = rumble(length, dice)
        if index % 4 == 3:
            white = np.random.default_rng(dice.getrandbits(32)).normal(size=length)
            samples = signal.lfilter([1], [1, -dice.choice([0, 0.9, 0.995])], white)
        yield Clip("noise alone", save(folder / f"noise-{seed}-{index}.wav", samples), [])


def spoiled(folder: Path, source: Path, midi: int, name: str, seed: int) -> Iterator[Clip]:
    """Two seconds of one note: as it is, with its fundamental cut by 30 dB, and under rumble."""
    raw = subprocess.run(["sox", "-V1", source, "-tf32", "-c1", f"-r{RATE}", "-", "trim", "0", "2"],
                         check=True, capture_output=True).stdout
    samples = np.frombuffer(raw, np.float32)
    hz = np.fft.rfftfreq(len(samples), 1 / RATE) / (440 * 2 ** ((midi - 69) / 12))
    cut = np.fft.irfft(np.fft.rfft(samples) * 10 ** np.interp(hz, [1.3, 1.7], [-1.5, 0]), len(samples))
    noise = rumble(len(samples), random.Random(f"{source.name} {seed}")) * samples.std() * 10 ** (3 / 20)
    for label, version in (("", samples), (", fundamental cut", cut), (", under rumble", samples + noise)):
        path = folder / f"{source.stem}-{seed}-{label.split(' ')[-1]}.wav"
        yield Clip(name + label, save(path, version), [Note(0, 2, midi)])


def rendered_low_notes(folder: Path, soundfont: Path, seed: int, count: int) -> Iterator[Clip]:
    dice = random.Random(f"low {seed}")
    for index in range(count):
        program, lowest = dice.choice([(0, 28), (0, 28), (43, 28), (32, 28), (33, 28), (58, 28), (42, 36),
                                       (70, 34), (57, 40), (46, 28), (24, 40), (67, 36), (20, 36), (60, 41)])
        midi = dice.randint(lowest, 55)
        path = folder / f"{soundfont.stem}-low-{seed}-{index}.wav"
        play(Score([program], [Note(0, 2.2, midi)]), dice, soundfont, path)
        yield from spoiled(folder, path, midi, "rendered notes", seed)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def recorded_low_notes(folder: Path, data: Path, seed: int) -> Iterator[Clip]:
    """Those from E1 to G3."""
    for row in read_rows(data / "notes/notes.csv"):
        if 28 <= int(row["midi"]) <= 55:
            yield from spoiled(folder, data / "notes" / row["file"], int(row["midi"]), "recorded notes", seed)


def chorales(data: Path) -> Iterator[Clip]:
    for path in sorted((data / "chorales").glob("*.flac")):
        rows = read_rows(path.with_suffix(".notes.csv"))
        notes = [Note(float(r["onset"]), float(r["offset"]), float(r["midi_measured"])) for r in rows]
        yield Clip("chorales", path, notes)


def sounding(clip: Clip, time: float) -> list[float]:
    """The different pitches at that time, rising."""
    pitches = sorted(note.midi for note in clip.notes if note.onset <= time < note.offset)
    return [p for i, p in enumerate(pitches) if i == 0 or p - pitches[i - 1] > 0.5]


@dataclass
class Frame:
    time: float
    bass: float | None  # MIDI note numbers, as are the notes
    notes: list[float]


@dataclass
class Tally:
    """Counts over frames. The bass is right within half a semitone."""

    sounding: int = 0
    in_bass_range: int = 0
    right_bass: int = 0

    def add(self, clip: Clip, frames: list[Frame]) -> None:
        for frame in frames:
            truth = sounding(clip, frame.time)
            if truth:
                self.sounding += 1
                self.in_bass_range += truth[0] < HIGHEST_BASS + 0.5
                self.right_bass += frame.bass is not None and abs(frame.bass - truth[0]) < 0.5
