"""Plays the scores of beat_scores.py as bands and studios might, and makes sounds that have no beat."""
import ctypes
import random
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np
from scipy import fft, signal

from beat_features import RATE
from beat_scores import CHANNEL, DRUMS, KEY, LENGTH, MELODY, START, VELOCITY, Library, Score, looped

SECONDS = 16
SAMPLES = SECONDS * RATE
Composer = Callable[[Library, random.Random], tuple[Score, bool]]
SUBSTITUTES = {35: [35, 36], 36: [35, 36], 38: [38, 38, 40, 40, 37, 39], 42: [42, 42, 42, 44, 46, 51, 54, 69, 70]}


@dataclass
class Clip:
    sound: np.ndarray
    beats: np.ndarray  # in seconds, reaching past both ends; empty if there is no beat
    meter: int = 4  # beats[0] is a downbeat
    sounding: tuple[float, float] = (0, SECONDS)


class Synth:
    def __init__(self, soundfont: Path) -> None:
        self.fluid = ctypes.CDLL("libfluidsynth.so.3")
        self.fluid.new_fluid_settings.restype = self.fluid.new_fluid_synth.restype = ctypes.c_void_p
        for level in range(1, 5):
            self.fluid.fluid_set_log_function(level, None, None)
        settings = ctypes.c_void_p(self.fluid.new_fluid_settings())
        self.fluid.fluid_settings_setnum(settings, b"synth.sample-rate", ctypes.c_double(RATE))
        for key, value in (("reverb.active", 0), ("chorus.active", 0), ("polyphony", 48), ("lock-memory", 0)):
            self.fluid.fluid_settings_setint(settings, f"synth.{key}".encode(), value)
        self.synth = ctypes.c_void_p(self.fluid.new_fluid_synth(settings))
        if self.fluid.fluid_synth_sfload(self.synth, bytes(soundfont), 1) < 0:
            raise SystemExit(f"cannot load {soundfont}")

    def play(self, notes: np.ndarray, programs: dict[int, int], chance: random.Random) -> np.ndarray:
        """`notes` are timed in seconds, from up to a second before the clip."""
        fluid, synth = self.fluid, self.synth
        fluid.fluid_synth_system_reset(synth)
        fluid.fluid_synth_set_interp_method(synth, -1, 1)
        tuning = chance.randint(-2000, 2000)
        for channel in range(16):
            drums = channel == DRUMS
            program = chance.choice([0, 0, 8, 16, 24, 25, 32, 40]) if drums else programs.get(channel, 0)
            fluid.fluid_synth_program_change(synth, channel, program)
            fluid.fluid_synth_cc(synth, channel, 7, chance.randint(*((55, 127) if channel >= MELODY else (60, 110))))
            fluid.fluid_synth_cc(synth, channel, 1, chance.randint(0, 127) * (channel == MELODY))
            fluid.fluid_synth_pitch_wheel_sens(synth, channel, 5 if drums else 2)
            bend = int(chance.triangular(-8000, 8000)) if drums else tuning
            fluid.fluid_synth_pitch_bend(synth, channel, 8192 + bend)
        events = []
        inside = (notes[:, START] > -1) & (notes[:, START] < SECONDS)
        for start, length, channel, key, velocity in notes[inside].tolist():
            events.append((int((start + 1) * RATE), int(velocity), int(channel), int(key)))
            events.append((int((start + 1 + max(0.03, length - 0.005)) * RATE), 0, int(channel), int(key)))
        both = np.zeros((2, RATE + SAMPLES), np.float32)
        left, right, done = ctypes.c_void_p(both[0].ctypes.data), ctypes.c_void_p(both[1].ctypes.data), 0
        for at, velocity, channel, key in [*sorted(events), (RATE + SAMPLES, 0, 0, 0)]:
            if (at := min(at, RATE + SAMPLES)) > done:
                fluid.fluid_synth_write_float(synth, at - done, left, done, 1, right, done, 1)
                done = at
            fluid.fluid_synth_noteon(synth, channel, key, velocity)
        return both[0, RATE:] + both[1, RATE:]


def level(sound: np.ndarray) -> np.ndarray:
    return sound / np.float32(sound.std() + 1e-9)


class Studio:
    def __init__(self, library: Library, soundfonts: list[Path], seed: int) -> None:
        self.library, self.synths = library, [Synth(path) for path in soundfonts]
        self.chance, self.noise = random.Random(seed), np.random.default_rng(seed)
        self.hiss = self.noise.standard_normal(4 * SAMPLES, np.float32)
        self.talk = np.concatenate([self.speak() for _ in range(12)])

    def speak(self) -> np.ndarray:
        chance = self.chance
        words = Path("/usr/share/common-licenses/GPL-3").read_text().split()
        first, voice = chance.randrange(len(words) - 80), chance.choice(["m1", "m3", "m7", "f2", "f4"])
        command = ["espeak-ng", "--stdout", "-v", f"en+{voice}", "-s", str(chance.randint(100, 230)), "--stdin"]
        text = " ".join(words[first:first + 80]).encode()
        wave = subprocess.run(command, input=text, capture_output=True, check=True)
        return level(np.frombuffer(wave.stdout[44:], np.int16).astype(np.float32))

    def piece_of(self, sound: np.ndarray, length: int = SAMPLES) -> np.ndarray:
        first = self.chance.randrange(len(sound) - length)
        return sound[first:first + length]

    def curve(self, points: int, length: int) -> np.ndarray:
        """A slow random line of about unit size."""
        return np.interp(np.linspace(0, points - 1, length), np.arange(points), self.noise.standard_normal(points))

    def beat_times(self, score: Score, free: bool) -> np.ndarray:
        chance, count = self.chance, int(score.bpm / 60 * 2 * SECONDS) + 40
        sway = chance.uniform(0.02, 0.09) if free else chance.choice([0, 0, 0.005, 0.015])
        stretch = sway * (self.curve(count // 4, count) + 0.4 * self.noise.standard_normal(count))
        change = chance.random()
        if change < 0.06:
            stretch += np.linspace(-1, 1, count) * chance.uniform(-0.4, 0.4)
        elif change < 0.1:
            stretch[chance.randrange(count // 2):] += chance.uniform(-0.35, 0.35)
        return np.concatenate([[0], np.cumsum(60 / score.bpm * np.exp(stretch))])

    def perform(self, score: Score, beats: np.ndarray, free: bool) -> np.ndarray:
        """The notes in seconds, with the players' looseness, dynamics and rests."""
        chance, notes = self.chance, looped(score, len(beats) - 1)
        channels, places = notes[:, CHANNEL].astype(int), notes[:, START].copy()
        start, end = (np.interp(at, np.arange(len(beats)), beats) for at in (places, places + notes[:, LENGTH]))
        loose = np.full(16, chance.choice([0.001, 0.005, 0.01, 0.015]) * (1.6 if free else 1))
        loose[DRUMS] *= 0.5
        loose[MELODY] = chance.uniform(0.01, 0.06)
        # The notes of a chord share most of their error.
        shared = self.noise.standard_normal((16, 12 * len(beats) + 2))[channels, np.rint(12 * places).astype(int) + 1]
        notes[:, START] = start + loose[channels] * (shared + 0.5 * self.noise.standard_normal(len(notes)))
        notes[:, LENGTH] = end - start
        dynamics = chance.uniform(0, 0.25 if free else 0.1) * self.curve(12, len(beats))[places.astype(int)]
        force = np.exp(dynamics + chance.uniform(0, 0.12) * self.noise.standard_normal(len(notes)))
        notes[:, VELOCITY] = np.clip(notes[:, VELOCITY] * force, 10, 127)
        for key, others in SUBSTITUTES.items():
            notes[(channels == DRUMS) & (notes[:, KEY] == key), KEY] = chance.choice(others)
        kept = np.ones(len(notes), bool)
        for channel in np.unique(channels)[1:]:
            if chance.random() < 0.2:
                first = score.meter * chance.randrange(10) - 0.1
                kept &= (channels != channel) | (places < first) | (places > first + score.meter * chance.randint(1, 4))
        return notes[kept]

    def produce(self, sound: np.ndarray) -> np.ndarray:
        """Adds a room, an equaliser, a compressor, overdrive and hiss."""
        chance, size = self.chance, fft.next_fast_len(SAMPLES + RATE, True)
        tail = self.piece_of(self.hiss, RATE) * np.exp(-6.9 * np.arange(RATE) / RATE / chance.uniform(0.2, 2.5))
        room = (tail / np.linalg.norm(tail) * chance.choice([0, 0.15, 0.3, 0.5, 0.8, 1.2])).astype(np.float32)
        room[0] = 1
        if chance.random() < 0.15:
            room[chance.randint(RATE // 15, RATE // 2)] = chance.uniform(0.1, 0.4)
        corners = np.array([0, 40, 80, 160, 320, 640, 1300, 2500, 5000, 8000, RATE / 2])
        decibels = self.noise.normal(0, 4, len(corners)) + np.linspace(-1, 1, len(corners)) * chance.gauss(2, 5)
        if chance.random() < 0.25:
            decibels[-chance.randint(1, 3):] -= 40
        if chance.random() < 0.2:
            decibels[:chance.randint(2, 4)] -= 25
        gains = np.interp(np.linspace(0, RATE / 2, size // 2 + 1), corners, 10 ** (decibels / 20)).astype(np.float32)
        sound = level(fft.irfft(fft.rfft(sound, size) * fft.rfft(room, size) * gains, size)[:SAMPLES])
        if chance.random() < 0.5:
            keep = chance.uniform(0.7, 0.97)
            power = signal.lfilter([1 - keep], [1, -keep], (sound.reshape(-1, 90) ** 2).mean(1)) + 0.05
            sound = level(sound * np.repeat(power ** -chance.uniform(0.1, 0.4), 90).astype(np.float32))
        if chance.random() < 0.35:
            sound = level(np.tanh(sound * chance.uniform(0.2, 1.2)))
        return sound + self.piece_of(self.hiss) * 10 ** (chance.uniform(-80, -22) / 20)

    def music(self, compose: Composer, is_wanted: Callable[[Score], bool]) -> Clip:
        chance = self.chance
        score, free = compose(self.library, chance)
        while not is_wanted(score):
            score, free = compose(self.library, chance)
        beats = self.beat_times(score, free)
        beats -= -chance.uniform(0, 1.5) if chance.random() < 0.15 else chance.uniform(0, beats[24])
        notes = self.perform(score, beats, free)
        end = chance.uniform(10, SECONDS) if chance.random() < 0.08 else SECONDS
        programs = {channel: program if chance.random() < 0.6 else program // 8 * 8 + chance.randrange(8)
                    for channel, program in score.programs.items()}
        sound = level(chance.choice(self.synths).play(notes[notes[:, START] < end], programs, chance))
        if not sound.any():
            return Clip(sound, np.zeros(0))
        if chance.random() < 0.3:
            sound += self.piece_of(self.talk) * chance.uniform(0.2, 1)
        return Clip(self.produce(sound) if chance.random() < 0.92 else sound, beats, score.meter, (beats[0], end))

    def no_music(self) -> Clip:
        chance, kind = self.chance, self.chance.choice(["speech", "speech", "noise", "drone", "sines", "scatter"])
        if kind == "speech":
            sound = self.piece_of(self.talk)
        elif kind == "noise":
            sound = signal.lfilter([1], [1, -chance.choice([0, 0.9, 0.99])], self.piece_of(self.hiss))
            sound = sound * np.exp(chance.choice([0, 0, 0.7]) * self.curve(chance.randint(3, 40), SAMPLES))
        elif kind == "sines":
            turns = np.arange(SAMPLES) * 2 * np.pi / RATE
            sound = np.sum([np.sin(turns * 50 * 30 ** chance.random()) for _ in range(chance.randint(1, 5))], axis=0)
        else:
            count = chance.randint(2, 6) if kind == "drone" else chance.randint(8, 90)
            notes = [(chance.uniform(-1, 3 if kind == "drone" else SECONDS), 20 if kind == "drone" else chance.random(),
                      chance.choice([1, 2]), chance.randint(36, 84), chance.randint(50, 110)) for _ in range(count)]
            programs = {i: chance.choice([16, 19, 48, 52, 89, 91] if kind == "drone" else range(80)) for i in (1, 2)}
            sound = chance.choice(self.synths).play(np.array(notes), programs, chance)
        sound = level(sound.astype(np.float32))
        return Clip(self.produce(sound) if chance.random() < 0.6 else sound, np.zeros(0))

    def clip(self, compose: Composer, is_wanted: Callable[[Score], bool]) -> Clip:
        return self.no_music() if self.chance.random() < 0.06 else self.music(compose, is_wanted)
