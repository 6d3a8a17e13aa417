"""Music with known beats and bars, to train the beat network on: loops of notes, timed in beats."""
import csv
import functools
import random
import re
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

START, LENGTH, CHANNEL, KEY, VELOCITY = range(5)
BASS, MELODY, DRUMS = 0, 8, 9
KICK, SNARE, HAT, OPEN_HAT, CRASH = 36, 38, 42, 46, 49
BARS = 8
# The usual tempo of a style, by the first pattern that its name matches.
TEMPI = [("fast.*waltz|vienese", 150, 200), ("jazzwaltz", 110, 190), ("waltz|34", 80, 170),
         ("slowrock|128|slowblues", 52, 84), ("slow|ball?a?d|lullaby|hymn|ambient|serenade|mellow|nite", 58, 100),
         ("bebop|fast|quickstep|gypsy|dixie|charleston|jive|salsa|mambo|thr", 150, 225),
         ("bluegrass|polka|ska|twist|punk|dnb|bog+ie|zydeco|merengue|samba", 130, 200),
         ("hip|trip|rnb|rb|reggae", 70, 108), ("techno|trance|house|rave|dance|disco|boneym", 108, 142),
         ("16|funk|fus|soul", 76, 122), ("swing|jazz|band|foxtrot", 95, 200), ("metal|mtl|hrk", 90, 190),
         ("", 85, 160)]
# Styles whose bars are not of three or four quarter notes, or that are no music.
UNUSED = "68|54|afro-cuban|metronome|none|count|intro|ending"
# Zoom's kits and the Groove MIDI Dataset's have keys that General MIDI lacks.
KIT_KEYS = {22: HAT, 26: OPEN_HAT, 58: 43}


@dataclass
class Score:
    notes: np.ndarray  # a row for each note; beat 0 is a downbeat
    programs: dict[int, int]
    beats: int  # after which it repeats
    meter: int
    bpm: float


@dataclass
class Midi:
    notes: np.ndarray  # timed in quarter notes
    programs: list[tuple[float, int, int]]
    tempi: list[tuple[float, float]]  # from a quarter note on, the seconds of each
    meters: set[tuple[int, int]]
    tracks: np.ndarray

    def seconds(self, quarters: np.ndarray) -> np.ndarray:
        places, lengths = np.array([(0, 0.5), *sorted(self.tempi), (1e6, 0.5)]).T
        return np.interp(quarters, places, np.concatenate([[0], np.cumsum(np.diff(places) * lengths[:-1])]))


def read_midi(path: Path) -> Midi:
    lines = subprocess.run(["midicsv", path], capture_output=True, check=True).stdout.decode("latin1").splitlines()
    ticks = int(lines[0].split(", ")[5])
    midi = Midi(np.zeros(0), [], [], set(), np.zeros(0))
    notes: list[list[float]] = []
    held: dict[tuple[str, str], list[float]] = {}
    for track, tick, kind, *rest in (line.split(", ") for line in lines):
        at = int(tick) / ticks
        if kind in ("Note_on_c", "Note_off_c"):
            if ended := held.pop((rest[0], rest[1]), None):
                ended[LENGTH] = at - ended[START]
            if kind == "Note_on_c" and rest[2] != "0":
                notes.append([at, 0.25, *map(int, rest), int(track)])
                held[rest[0], rest[1]] = notes[-1]
        elif kind == "Program_c":
            midi.programs.append((at, int(rest[0]), int(rest[1])))
        elif kind == "Tempo":
            midi.tempi.append((at, int(rest[0]) / 1e6))
        elif kind == "Time_signature":
            midi.meters.add((int(rest[0]), 2 ** int(rest[1])))
    table = np.array(notes).reshape(-1, 6)
    return replace(midi, notes=table[:, :5], tracks=table[:, 5])


def cut(notes: np.ndarray, first: float, beats: float) -> np.ndarray:
    part = notes[(notes[:, START] >= first - 0.1) & (notes[:, START] < first + beats - 0.1)].copy()
    part[:, START] -= first
    return part


def excerpt(midi: Midi, first: int, beats: int, meter: int, bpm: float) -> Score:
    programs = {channel: program for at, channel, program in sorted(midi.programs) if at < first + 1}
    return Score(cut(midi.notes, first, beats), programs, beats, meter, bpm)


def looped(score: Score, beats: int) -> np.ndarray:
    rounds = [score.notes + [first, 0, 0, 0, 0] for first in range(0, beats, score.beats)]
    return cut(np.concatenate(rounds), 0, beats)


def together(score: Score, other: Score) -> Score:
    beats = max(score.beats, other.beats)
    return replace(score, notes=np.concatenate([looped(score, beats), looped(other, beats)]), beats=beats,
                   programs=score.programs | other.programs)


def usual_tempo(style: str, chance: random.Random) -> float:
    low, high = next((low, high) for pattern, low, high in TEMPI if re.search(pattern, style.lower()))
    return low * (high / low) ** chance.triangular(-0.1, 1.1)


def chord_chart(meter: int, chance: random.Random) -> list[str]:
    names = "C Db D Eb E F Gb G Ab A Bb B".split()
    tonic, pace = chance.randrange(12), chance.choice([1, 1, 1, 1, 2, 2, 4])
    chords = [names[(tonic + step) % 12] + quality for step, quality in
              [(0, ""), (0, "7"), (2, "m"), (4, "m"), (5, ""), (5, "7"), (7, ""), (7, "7"), (9, "m"), (10, "")]]
    bars: list[str] = []
    while len(bars) < BARS:
        halves = meter == 4 and chance.random() < 0.2
        bars += [" / ".join(chance.sample(chords, 1 + halves))] + [""] * (pace - 1)
    for i, bar in enumerate(bars):
        bars[i] = bar or bars[i - 1].split()[-1]
    return bars[:BARS]


class Library:
    """The sources. `folder` holds groove/, POP909/ and the unpacked packages mma and openttd-openmsx."""

    def __init__(self, folder: Path) -> None:
        self.shared = folder / "usr/share"
        styles = sorted(path for path in (self.shared / "mma/lib").glob("*/*.mma")
                        if not re.search(UNUSED, path.stem) and path.parent.name != "pflib")
        self.bands = [path for path in styles if path.parent.name != "zoom"]
        self.machines = [path for path in styles if path.parent.name == "zoom"]
        self.games = sorted(self.shared.glob("games/openttd/**/*.mid"))
        self.songs = sorted(folder.glob("POP909/[0-9]*"))[:300]
        with open(folder / "groove/info.csv") as table:
            self.takes = [(folder / "groove" / row["midi_filename"], float(row["bpm"]), row["style"])
                          for row in csv.DictReader(table) if row["beat_type"] == "beat"
                          and row["time_signature"] == "4-4" and 60 <= float(row["bpm"]) <= 215
                          and float(row["duration"]) * float(row["bpm"]) >= 60 * 17]
        self.midi = functools.cache(read_midi)
        self.grooves = functools.cache(self.arrange)

    def arrange(self, style: Path) -> list[Score]:
        """Has MMA play up to five grooves of a style, each over chords of its own."""
        chance, text = random.Random(style.stem), style.read_text("latin1")
        meter = 3 if re.search(r"(?im)^\s*time\s+3", text) else 4
        names = [name for name in re.findall(r"(?im)^\s*defgroove\s+(\S+)", text)
                 if not re.search("(?i)intro|end|fill", name)]
        names = chance.sample(names, min(5, len(names)))
        script = f"RndSeed 1\nUse {style.parent.name}/{style.stem}\n" + "".join(
            f"Groove {name}\n" + "\n".join(chord_chart(meter, chance)) + "\n" for name in names)
        with tempfile.TemporaryDirectory() as work:
            Path(work, "a.mma").write_text(script)
            done = subprocess.run(["/usr/bin/python3", self.shared.parent / "bin/mma", "a.mma"], cwd=work,
                                  env={"MMA_HOME": str(self.shared / "mma")}, capture_output=True)
            if done.returncode or not Path(work, "a.mid").exists():
                return []
            midi = read_midi(Path(work, "a.mid"))
        beats = BARS * meter
        if not len(midi.notes) or not 0 <= len(names) * beats - midi.notes[:, START].max() + 0.1 <= meter + 0.2:
            return []
        return [excerpt(midi, i * beats, beats, meter, 0) for i in range(len(names))]

    def style(self, styles: list[Path], chance: random.Random) -> Score:
        weights = [2.5 if re.search("rock|blues|country|metal|reggae|hip|disco|funk", s.stem) else 1 for s in styles]
        while not self.grooves(path := chance.choices(styles, weights)[0]):
            pass
        return replace(chance.choice(self.grooves(path)), bpm=usual_tempo(path.stem, chance))

    def drummer(self, chance: random.Random, near: float | None = None) -> Score:
        takes = [take for take in self.takes if near is None or 0.8 < take[1] / near < 1.25] or self.takes
        path, bpm, _ = chance.choices(takes, [0.3 if re.match("latin|afro", take[2]) else 1 for take in takes])[0]
        midi = self.midi(path)
        bars = int(midi.notes[:, START].max() // 4)
        length = 4 if bars < 9 else 8
        score = excerpt(midi, 4 * chance.randint(0, max(0, bars - length)), 4 * length, 4, bpm)
        score.notes[:, KEY] = [KIT_KEYS.get(int(key), key) for key in score.notes[:, KEY]]
        score.notes[:, VELOCITY] = 127 * (score.notes[:, VELOCITY] / 127) ** 0.7
        return replace(score, programs={}, bpm=bpm * chance.uniform(0.9, 1.12))

    def song(self, chance: random.Random) -> Score:
        """Twelve bars of POP909, with the tune on MELODY and the lowest notes doubled on BASS."""
        while True:
            folder = chance.choice(self.songs)
            midi, marks = self.midi(folder / f"{folder.name}.mid"), np.loadtxt(folder / "beat_midi.txt")
            downbeats = np.flatnonzero(marks[:, 2])
            bar = chance.randrange(max(1, len(downbeats) - 13))
            meters = set(np.diff(downbeats[bar:bar + 13]))
            if meters in ({3}, {4}):
                break
        first, meter, notes = downbeats[bar], int(meters.pop()), midi.notes.copy()
        start, end = (np.interp(midi.seconds(at), marks[:, 0], np.arange(len(marks)))
                      for at in (notes[:, START], notes[:, START] + notes[:, LENGTH]))
        notes[:, START], notes[:, LENGTH] = start, (end - start) * chance.choice([1, 1, 2])
        notes[:, CHANNEL] = np.where(midi.tracks == midi.tracks.min(), MELODY, 1 + midi.tracks % 2)
        notes = cut(notes, first, 12 * meter)
        bass = notes[notes[:, KEY] < 48] * [1, 1, 0, 1, 1] - [0, 0, 0, 12 * chance.randrange(2), 0]
        bpm = 60 / float(np.median(np.diff(marks[first:first + 12 * meter, 0])))
        return Score(np.concatenate([notes, bass]), {BASS: 33, 1: 0, 2: 0, MELODY: 53}, 12 * meter, meter, bpm)

    def tune(self, meter: int, chance: random.Random) -> Score:
        song = self.song(chance)
        notes = song.notes[song.notes[:, CHANNEL] == MELODY] - [0, 0, 0, chance.randint(0, 19), 0]
        program = chance.choice([52, 53, 53, 54, 54, 85, 22, 26, 29, 30, 40, 56, 57, 65, 66, 71, 73])
        return Score(notes, {MELODY: program}, 12 * meter, meter, song.bpm)

    def game(self, chance: random.Random) -> Score:
        while True:
            midi = self.midi(chance.choice(self.games))
            first = 4 * chance.randrange(max(1, int(midi.notes[:, START].max() // 4) - 12))
            bpm = 60 / float(np.diff(midi.seconds(np.array([first, first + 1])))[0])
            if midi.meters <= {(4, 4)} and 65 <= bpm <= 200:
                return excerpt(midi, first, 48, 4, bpm * chance.uniform(0.85, 1.15))


def swung(score: Score, unit: float, share: float) -> Score:
    """Moves the middle of each `unit` of beats to `share` of it."""
    notes = score.notes.copy()
    whole, part = np.divmod(notes[:, START], unit)
    notes[:, START] = unit * (whole + np.interp(part / unit, [0, 0.5, 1], [0, share, 1]))
    return replace(score, notes=notes)


def figure(beats: int, meter: int, density: float, step: float, chance: random.Random) -> list[float]:
    """A rhythm that leans on strong beats, more or less."""
    lean = chance.uniform(0, 0.8)
    places = np.arange(0, beats, step)
    depth = sum((places % unit != 0).astype(int) for unit in (meter, 1, 0.5))
    odds = density * np.exp(-lean * (depth - 1.5)) * np.where(depth == 3, 0.6, 1)
    return [at for at, odd in zip(places, odds) if chance.random() < (max(odd, 0.85) if at == 0 else odd)] or [0.0]


def drum_pattern(meter: int, chance: random.Random) -> tuple[Score, str]:
    """A programmed kit, and its kind."""
    kind = chance.choice(["rock", "rock", "hiphop", "hiphop", "disco", "metal", "reggae", "country", "shuffle"])
    span = meter * chance.choice([1, 2, 2])
    beats = np.arange(span, dtype=float)
    kicks = sorted({*figure(span, meter, 0.3, chance.choice([0.5, 0.25]), chance), *beats[::meter]})
    snares = list(beats[beats % meter % 2 == 1] if meter == 4 else beats[beats % 3 >= chance.choice([1, 2])])
    step = chance.choice([0.5, 0.5, 0.5, 0.25, 1])
    bpm = {"rock": (80, 170), "hiphop": (76, 112), "disco": (104, 136), "metal": (95, 205), "reggae": (64, 100),
           "country": (70, 135), "shuffle": (70, 170)}[kind]
    if kind == "disco":
        kicks = list(beats)
    elif kind == "metal" and chance.random() < 0.5:
        kicks, step = list(np.arange(0, span, chance.choice([0.25, 0.5]))), chance.choice([0.5, 1])
    elif kind == "reggae" and chance.random() < 0.6:
        kicks = chance.choice([snares, list(beats)])
    elif kind in ("country", "shuffle"):
        kicks, step = list(beats[::2 if meter == 4 else 3]), max(step, 0.5)
    else:
        kicks = [at for at in kicks if at not in snares]
    open_between = kind == "disco" and chance.random() < 0.6
    accent = chance.uniform(-15, 30)
    hits = [(at, KICK, 112) for at in kicks] + [(at, SNARE, 108) for at in snares]
    hits += [(at, SNARE, chance.choice([40, 50, 100])) for at in np.arange(0.25, span, 0.5) if chance.random() < 0.08]
    hits += [(at, OPEN_HAT if open_between and at % 1 == 0.5 else HAT, 70 + accent * (at % 1 == 0))
             for at in np.arange(0, span, step)]
    percussion = chance.choice([54, 56, 60, 62, 63, 64, 69, 70, 75])
    hits += [(at, percussion, 70) for at in figure(span, meter, 0.6, 0.25, chance) * (chance.random() < 0.3)]
    loop = Score(np.array([(at, 0.1, DRUMS, key, force) for at, key, force in hits]), {}, span, meter, 0)
    notes, end = looped(loop, BARS * meter), BARS * meter
    if chance.random() < 0.5:
        fill = [(at, 0.1, DRUMS, chance.choice([SNARE, 45, 47, 50]), 100)
                for at in np.arange(end - chance.choice([1, 2]), end, chance.choice([0.25, 0.5]))]
        notes = np.concatenate([notes, fill, [(0, 0.1, DRUMS, CRASH, 100)]])
    return Score(notes, {}, end, meter, bpm[0] * (bpm[1] / bpm[0]) ** chance.random()), kind


def riffs(meter: int, bpm: float, kind: str, chance: random.Random) -> Score:
    """A bass and up to three other parts, each with a figure that repeats over changing roots."""
    pace = meter * chance.choice([1, 1, 1, 2, 2, 8 if kind == "hiphop" else 1, 0.5 if meter == 4 else 1])
    tonic, early = chance.randint(28, 39), chance.choice([0, 0, 0, 0, 0.5])
    roots = [tonic + chance.choice([0, 2, 3, 5, 7, 8, 10]) for _ in range(2 * BARS + 1)]
    step = 0.25 if bpm < 125 and kind not in ("shuffle", "country") and chance.random() < 0.6 else 0.5
    heavy = kind == "metal" or (kind == "rock" and chance.random() < 0.5)
    programs, notes = {}, []
    for channel in range(chance.randint(2, 4)):
        span = meter * chance.choice([1, 1, 2])
        role = "bass" if channel == BASS else chance.choice(["chords", "chords", "pad", "line"])
        places = figure(span, meter, chance.choice([0.3, 0.5, 0.7, 3]), step, chance)
        if role == "pad":
            places = list(np.arange(0, span, min(pace, meter)))
        elif channel == 1 and kind in ("reggae", "country"):
            role, places = "skank", list(np.arange(0.5, span, 1) if kind == "reggae" else np.arange(1, span, 2))
        programs[channel] = (chance.randint(32, 39) if role == "bass" else chance.choice([29, 30]) if heavy else
                             chance.choice([16, 18, 48, 49, 50, 52, 89]) if role == "pad" else
                             chance.choice([0, 1, 4, 5, 7, 17, 24, 25, 25, 26, 27, 27, 28, 45, 61, 62, 81, 105]))
        legato = 1 if role == "pad" else 0.25 if role == "skank" else chance.choice([0.5, 0.9, 1])
        turns = [chance.choice([0, 0, 0, 7, 12, 10, 5, 3]) if at and role in ("bass", "line") else 0 for at in places]
        shape = {"bass": [0], "line": [24]}.get(role, [12, 19, 24] if heavy else [19, 24, chance.choice([27, 28]), 31])
        forces = [chance.randint(70, 105) for _ in places]
        for first in range(0, BARS * meter, span):
            for at, gap, turn, force in zip(places, np.diff([*places, span + places[0]]), turns, forces):
                root = roots[int((first + at + early) // pace)]
                notes += [(first + at, gap * legato, channel, root + turn + tone, force) for tone in shape]
    return Score(np.array(notes), programs, BARS * meter, meter, bpm)


def without(score: Score, *channels: int) -> Score:
    return replace(score, notes=score.notes[~np.isin(score.notes[:, CHANNEL], channels)])


def programmed(chance: random.Random, alone: bool) -> Score:
    score, kind = drum_pattern(3 if chance.random() < 0.12 else 4, chance)
    if not alone:
        score = together(score, riffs(score.meter, score.bpm, kind, chance))
    if kind == "shuffle":
        return swung(score, 1, chance.uniform(0.6, 0.72))
    return swung(score, 0.5, chance.uniform(0.54, 0.67)) if score.bpm < 112 and chance.random() < 0.3 else score


def metronome(chance: random.Random) -> Score:
    meter, channel = chance.choice([3, 4, 4]), chance.choice([DRUMS, 1])
    key, accent = chance.choice([36, 37, 42, 56, 60, 75, 76]), chance.choice([0, 30, 45])
    notes = [(at, 0.5, channel, key, 75 + accent * (at == 0)) for at in range(meter)]
    return Score(np.array(notes), {1: chance.choice([0, 12, 24, 80, 115])}, meter, meter, 50 * 4 ** chance.random())


def strummed(meter: int, bpm: float, bass: list[float], chords: list[float], kit: dict[int, list[float]],
             chance: random.Random) -> Score:
    """A bass, block or broken chords and a kit, at the given places of each bar. Any of them may be the loudest."""
    tonic, pace = chance.randint(31, 43), chance.choice([1, 1, 1, 2] if meter > 2 else [1])
    forces = [chance.randint(50, 115), chance.randint(70, 120), chance.randint(85, 115)]
    holds, is_broken = [chance.uniform(0.4, 1.2), chance.uniform(0.15, 0.6)], chance.random() < 0.25
    alternates = chance.random() < 0.4
    notes: list[tuple[float, ...]] = []
    for bar in range(BARS):
        if bar % pace == 0:
            step, third = chance.choice([(0, 4), (0, 4), (2, 3), (4, 3), (5, 4), (7, 4), (9, 3), (10, 4)])
            shape = [tonic + step + 24 + tone for tone in (0, third, 7)]
        first = bar * meter
        notes += [(first + at, holds[0], BASS, tonic + step + 7 * (alternates and i % 2), forces[0])
                  for i, at in enumerate(bass)]
        notes += [(first + at, holds[1], 1, key, forces[1])
                  for i, at in enumerate(chords) for key in ([shape[i % 3]] if is_broken else shape)]
        notes += [(first + at, 0.1, DRUMS, key, forces[2] - 35 * (key == HAT)) for key in kit for at in kit[key]]
    programs = {BASS: chance.choice([0, *range(32, 40)]), 1: chance.choice([0, 0, 4, 16, 21, 24, 25, 27, 28, 46])}
    return Score(np.array(notes), programs, BARS * meter, meter, bpm)


def off_beat(chance: random.Random) -> Score:
    """Chords between the beats, as in ska and polka, which only the bass gives away."""
    basses: list[list[float]] = [[0, 2], [0, 2], [0, 1, 2, 3], [0, 1, 2, 3], [0, 2, 3], [0, 1.5, 2], [0]]
    kits: list[dict[int, list[float]]] = [{}, {}, {}, {KICK: [0, 2]}, {KICK: [0, 1, 2, 3], HAT: [0.5, 1.5, 2.5, 3.5]}]
    bass, kit = chance.choice(basses), chance.choice(kits)
    return strummed(4, chance.uniform(82, 160), bass, [0.5, 1.5, 2.5, 3.5], kit, chance)


def uneven(chance: random.Random) -> Score:
    """Bars of five or seven, in groups of two, three or four beats."""
    groups = chance.choice([[3, 2], [3, 2], [2, 3], [4, 3], [2, 2, 3], [3, 4]])
    meter, starts = sum(groups), np.cumsum([0.0, *groups[:-1]]).tolist()
    within: dict[int, list[float]] = {2: [1], 3: [1, 1.5, 1.5, 2], 4: [1, 2, 3]}
    middles = [start + chance.choice(within[size]) for start, size in zip(starts, groups)]
    steady = np.arange(0, meter, chance.choice([1, 1, 0.5])).tolist()
    chords = chance.choice([sorted(starts + middles), middles, steady, figure(meter, meter, 0.6, 0.5, chance)])
    kit = {KICK: starts, SNARE: middles, HAT: steady} if chance.random() < 0.8 else {}
    score = strummed(meter, chance.uniform(95, 185), starts, chords if kit else steady, kit, chance)
    if kit and chance.random() < 0.4:
        return together(without(score, BASS, 1), riffs(meter, score.bpm, "rock", chance))
    return score


def compound(chance: random.Random) -> Score:
    """Six-eight or twelve-eight, whose beats are dotted quarter notes."""
    meter = chance.choice([2, 2, 2, 4])
    beats, eighths = np.arange(meter, dtype=float).tolist(), (np.arange(3 * meter) / 3).tolist()
    lilt = [at for i, at in enumerate(eighths) if i % 3 != 1]
    has_kit = chance.random() < 0.7
    kit = {KICK: beats[::2] + lilt[-1:] * (chance.random() < 0.3), SNARE: beats[1::2], HAT: eighths} if has_kit else {}
    chords = chance.choice([eighths, eighths, lilt, beats]) if has_kit else eighths
    bpm = chance.uniform(44 if has_kit else 58, 75) if chance.random() < 0.7 else chance.uniform(75, 125)
    return strummed(meter, bpm, chance.choice([beats, beats, beats[::2]]), chords, kit, chance)


def orchestrated(score: Score, chance: random.Random) -> Score:
    """For a piano, strings or a mixed ensemble, without drums."""
    choices = chance.choice([[0], [0], [6], [24, 25], [40, 41, 42, 48], [48, 49], [45, 48, 60, 68, 70, 71, 73]])
    return replace(without(score, DRUMS), programs={channel: chance.choice(choices) for channel in range(16)})


def compose_rarer(library: Library, chance: random.Random) -> tuple[Score, bool]:
    """As `compose`, with the rhythms that its sources lack."""
    score = chance.choice([off_beat, uneven, compound])(chance)
    if score.meter == 4 and score.bpm > 82 and chance.random() < 0.3:
        score = together(score, library.tune(4, chance))
    return score, False


def compose(library: Library, chance: random.Random) -> tuple[Score, bool]:
    """A piece, and whether its tempo is free."""
    kinds = {"band": 34, "drummer": 13, "machine": 5, "programmed": 18, "song": 8, "chamber": 12, "game": 4,
             "drums": 4, "metronome": 2}
    kind = chance.choices(list(kinds), list(kinds.values()))[0]
    if kind == "band":
        score = library.style(library.bands, chance)
        score = without(score, DRUMS) if chance.random() < 0.15 else score
    elif kind in ("drummer", "machine"):
        score = library.drummer(chance) if kind == "drummer" else library.style(library.machines, chance)
        score = together(score, riffs(score.meter, score.bpm, chance.choice(["rock", "funk"]), chance))
    elif kind == "programmed":
        score = programmed(chance, False)
    elif kind == "song":
        score = library.song(chance)
        return together(score, library.drummer(chance, score.bpm)) if score.meter == 4 else score, False
    elif kind == "chamber":
        meter, bpm = chance.choice([3, 4]), chance.uniform(60, 160)
        source = chance.choice(["song", "song", "band", "riffs"])
        score = (library.song(chance) if source == "song" else library.style(library.bands, chance)
                 if source == "band" else riffs(meter, bpm, "chamber", chance))
        return orchestrated(score, chance), chance.random() < 0.75
    elif kind == "game":
        return library.game(chance), False
    elif kind == "drums":
        return library.drummer(chance) if chance.random() < 0.4 else programmed(chance, True), False
    else:
        return metronome(chance), False
    if chance.random() < 0.65:
        between = score.notes[:, START] % 1
        tune = library.tune(score.meter, chance)
        is_swung = (abs(between - 0.68) < 0.05).sum() > (abs(between - 0.5) < 0.05).sum()
        score = together(without(score, MELODY), swung(tune, 1, 0.66) if is_swung else tune)
    return score, False
