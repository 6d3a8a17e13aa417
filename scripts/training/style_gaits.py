"""Fits the gaits of a style to lead sheets: it groups the songs by their rhythm, and counts where notes fall."""
from dataclasses import dataclass, field

import numpy as np

GAPS = 4
COMPOUND = '"6/8"'
SONGS_IN_A_GAIT = 22
FEWEST_SONGS = 12
BARS_IN_A_STRAIN = 8


@dataclass
class Counts:
    """Of one song or many. The last axis is the step of the bar."""
    struck: np.ndarray   # by the steps since the last note
    chances: np.ndarray
    ends: np.ndarray
    entries: np.ndarray
    bars: int = 0
    breaths: list[float] = field(default_factory=list)  # in beats


def is_compound(starts: np.ndarray, meter: int) -> bool:
    return meter == 2 and np.isclose(starts * 3 % 1, 0, atol=0.02).mean() > np.isclose(starts * 2 % 1, 0).mean()


def count(starts: np.ndarray, beats: int, per_beat: int, in_eighths: bool) -> Counts:
    """`in_eighths` reads a dotted eighth and a sixteenth as two swung eighths."""
    size = beats * per_beat
    rounded = np.floor(starts * 2 + 0.01) * 2 if in_eighths and per_beat == 4 else np.round(starts * per_beat)
    steps = np.unique(rounded).astype(int)
    gaps = np.diff(steps)
    is_long = gaps >= max(1.5 * per_beat, 2.5 * np.median(gaps))
    # A dance tune has no long notes, and breathes on the longest in the last bar of a strain.
    bars = steps[:-1] // size
    for last in range(BARS_IN_A_STRAIN - 1, bars[-1] + 1, BARS_IN_A_STRAIN):
        inside = np.flatnonzero(bars == last)
        if len(inside) and not is_long[(bars > last - 2) & (bars <= last)].any():
            is_long[inside[::-1][gaps[inside][::-1].argmax()]] = True
    counts = Counts(np.zeros((GAPS, size)), np.zeros((GAPS, size)), np.zeros(size), np.zeros(size), int(bars[-1]) + 1)
    for start, gap, long in zip(steps, gaps, is_long):
        if long:
            counts.ends[start % size] += 1
            counts.entries[(start + gap) % size] += 1
            counts.breaths.append(gap / per_beat)
            continue
        for since in range(1, gap + 1):
            counts.chances[min(since, GAPS) - 1, (start + since) % size] += 1
        counts.struck[min(gap, GAPS) - 1, (start + gap) % size] += 1
    return counts


def groups_of(songs: list[Counts]) -> list[list[Counts]]:
    """The best of several runs of k-means, on where a song's notes, long notes and entries fall."""
    points = np.array([np.r_[song.struck.sum(0), 1.5 * song.ends, 1.5 * song.entries] / song.bars for song in songs])
    random = np.random.default_rng(0)
    best, least = np.zeros(len(songs), int), np.inf
    for _ in range(30):
        centres = random.permutation(points)[:max(1, round(len(songs) / SONGS_IN_A_GAIT))]
        for _ in range(20):
            distances = ((points[:, None] - centres) ** 2).sum(2)
            nearest = distances.argmin(1)
            centres = np.array([points[nearest == group].mean(0) for group in np.unique(nearest)])
        # No gait may rest on so few songs that it tells of any one of them.
        if np.unique(nearest, return_counts=True)[1].min() >= 6 and distances.min(1).sum() < least:
            best, least = nearest, distances.min(1).sum()
    return [[song for song, own in zip(songs, best) if own == group] for group in np.unique(best)]


def listed(numbers: np.ndarray) -> str:
    return "[" + ", ".join(f"{number + 0:g}" for number in np.round(numbers, 2)) + "]"


def gait_text(meter: str, songs: list[Counts]) -> str:
    struck, chances = (np.sum([getattr(song, key) for song in songs], 0) for key in ("struck", "chances"))
    ends, entries = (np.sum([getattr(song, key) for song in songs], 0) for key in ("ends", "entries"))
    per_beat = 3 if meter == COMPOUND else 4
    bars = sum(song.bars for song in songs)
    line = np.clip(bars / ends.sum(), 1, 16)
    # A gap that is seldom seen before a step leans on all the gaps before that step.
    notes = (struck + 2 * struck.sum(0) / np.maximum(chances.sum(0), 1)) / (chances + 2)
    notes = np.where(notes > 0.96, 1, np.where(notes < 0.015, 0, notes))
    if (struck[:, 0].sum() + entries[0]) / (bars - len(songs)) > 0.94:
        # These songs keep to the beat, and the few among them that do not would colour every piece.
        notes[:, 0] = 1
        notes[:per_beat - 1, ::per_beat] = 1
        ends[ends < 0.08 * ends.sum()] = 0
        entries[1:len(entries) // 2] = 0
    else:
        notes[-1, 0] = min(notes[-1, 0], 0.99)
    breath = np.percentile([breath for song in songs for breath in song.breaths], 15)
    lines = [f"meter = {meter}", f"weight = {len(songs)}", f"line = {line:.1f}",
             f"breath = {np.clip(breath, 0.5, 8):.1f}"]
    lines += [f"after_{gap + 1} = {listed(notes[gap])}" for gap in range(GAPS)]
    lines += [f"ends = {listed(ends / ends.sum())}", f"entries = {listed(entries / entries.sum())}"]
    return "\n[[gait]]\n" + "\n".join(lines) + "\n"


def fit_gaits(tunes: list[tuple[np.ndarray, int]], in_eighths: bool) -> str:
    """The [[gait]] tables for tunes that are given as their starts in beats, and their beats in a bar."""
    by_meter: dict[str, list[Counts]] = {}
    for starts, beats in tunes:
        compound = is_compound(starts, beats)
        counts = count(starts, beats, 3 if compound else 4, in_eighths)
        by_meter.setdefault(COMPOUND if compound else str(beats), []).append(counts)
    return "".join(gait_text(meter, group) for meter, songs in sorted(by_meter.items(), reverse=True)
                   if len(songs) >= FEWEST_SONGS for group in groups_of(songs))
