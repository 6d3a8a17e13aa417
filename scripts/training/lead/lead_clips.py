"""Puts a lead line over a backing, both from a song of POP909."""
import numpy as np
import scipy.fft

import arrange
import singer
import sound
from lead_features import HOP, RATE
from pop909 import END, KEY, START, Song, parse_chord
from sound import Random

SECONDS = arrange.CLIP_SECONDS


def backing(random: Random, song: Song, fonts: list[sound.SoundFont]) -> tuple[np.ndarray, np.ndarray]:
    """The samples, and the notes of the tune that belongs over them, in seconds and in their tuning."""
    beat = float(np.clip(np.median(np.diff(song.beat_seconds)) * random.uniform(0.75, 1.2), 0.35, 1.1))
    count = int(SECONDS / beat) + 1
    first = max(0, min(int(random.choice(song.parts["MELODY"][:, START])) - 2, len(song.labels) - count))
    chords = [parse_chord(label) for label in song.labels[first:first + count]]
    parts = {name: arrange.excerpt(notes, first, count, count) for name, notes in song.parts.items()}
    studio = arrange.Studio(random, fonts, beat)
    studio.add(studio.play(parts["PIANO"] if studio.chance(0.6) else arrange.comping(random, chords, random.random()),
                           arrange.STRUCK), -4, 2)
    if studio.chance(0.6):
        studio.add(studio.play(arrange.comping(random, chords, 0), arrange.HELD + [48, 49] * 3), -10, 1)
    if studio.chance(0.2):
        studio.add(studio.overdriven(arrange.comping(random, chords, random.random(), True)), -6, 2)
    if studio.chance(0.6):
        studio.add(studio.play(parts["BRIDGE"], arrange.STRUCK + arrange.LEADS), -12, -3)
    if studio.chance(0.2):  # an instrument that doubles the tune
        studio.add(studio.play(parts["MELODY"], arrange.STRUCK + arrange.LEADS), -14, -4)
    if studio.chance(0.8):
        studio.add(studio.play(arrange.bass_line(random, chords), arrange.BASSES), -6, 5)
    if studio.chance(0.7):
        studio.add(studio.drums(count), -8, 4)
    return studio.mix, studio.timed(parts["MELODY"]) + [0, 0, studio.cents / 100, 0]


def played(random: Random, notes: np.ndarray, fonts: list[sound.SoundFont],
           alone: bool) -> tuple[np.ndarray, np.ndarray]:
    """As `singer.sing`, on an instrument."""
    notes = notes[np.argsort(notes[:, START])]
    notes[:-1, END] = np.minimum(notes[:-1, END] + random.uniform(0, 0.2), notes[1:, START])
    pitch = np.zeros(SECONDS * singer.STEPS)
    for start, end, key, _ in notes:
        pitch[max(0, round((start + 0.015) * singer.STEPS)):max(0, round((end + 0.025) * singer.STEPS))] = key
    if not len(notes) or random.random() < 0.25:
        return sound.synthesise(random, notes, SECONDS, RATE, 0), pitch
    cents = 100 * (notes[0, KEY] - round(notes[0, KEY]))
    notes[:, KEY] = np.round(notes[:, KEY] - cents / 100)
    programs = [22, 26, 40, 41, 56, 57, 60, 64, 65, 66, 68, 71, 73, 75, 79, 80, 81]
    programs += [0, 0, 4, 11, 24, 25] * (1 + alone)
    font = fonts[random.integers(len(fonts))]
    return font.play(notes, int(random.choice(programs)), SECONDS, cents, int(random.choice([0, 0, 50]))), pitch


def coloured(random: Random, samples: np.ndarray, wettest_db: float) -> np.ndarray:
    """Through a random equaliser and room, at a level of 1."""
    size = len(samples) + 2 * RATE
    hz = scipy.fft.rfftfreq(size, 1 / RATE) + 1
    gain = 10 ** (np.interp(np.log2(hz), np.linspace(5, 13, 9), random.normal(0, 3.5, 9)) / 20)
    gain /= np.sqrt(1 + (random.choice([20, 60, 120, 250]) / hz) ** 4)
    times = np.arange(2 * RATE) / RATE
    tail = random.standard_normal(len(times)) * 10 ** (-3 * times / random.uniform(0.2, 1.8))
    tail *= 10 ** (random.uniform(wettest_db - 28, wettest_db) / 20) / np.linalg.norm(tail)
    tail[0] = 1
    spectrum = scipy.fft.rfft(samples.astype(np.float32), size) * scipy.fft.rfft(tail.astype(np.float32), size)
    return sound.levelled(scipy.fft.irfft(spectrum * gain.astype(np.float32))[:len(samples)])


def make_clip(random: Random, band: np.ndarray, tune: np.ndarray,
              fonts: list[sound.SoundFont]) -> tuple[np.ndarray, np.ndarray]:
    """The samples, and for each frame the lead's pitch as a MIDI number, or 0."""
    alone, sung = random.random() < 0.1, random.random()
    if sung < (0.5 if alone else 0.84):
        notes = arrange.moved_near(tune, random.uniform(50, 70))
        lead, pitch = singer.sing(random, notes, SECONDS, RATE, random.random() < (0.4 if alone else 0.03))
        lead_db = random.uniform(-6, 6)
    else:
        lead, pitch = played(random, arrange.moved_near(tune, random.uniform(50 if alone else 64, 79)), fonts, alone)
        lead_db = random.uniform(0, 9)
    mix = coloured(random, lead, -5) * 10 ** (lead_db / 20)
    mix += sound.levelled(sound.noise(random, SECONDS, RATE), random.uniform(-70 if alone else -45, -14))
    if not alone:
        mix += coloured(random, band, 4)
    return sound.levelled(mix, -20), pitch[::singer.STEPS * HOP // RATE]
