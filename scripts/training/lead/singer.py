"""A synthetic singer whose pitch is known: syllables, glides, vibrato and breath, through a vocal tract."""
import numpy as np
import scipy.signal

from pop909 import START
from sound import Random, blurred, wander

STEPS = 500  # control values a second
# The first three formants of a man's vowels, in Hz, and last those of a closed mouth.
FORMANTS = np.array([(730, 1100, 2500), (800, 1300, 2600), (530, 1850, 2500), (400, 2000, 2600), (280, 2250, 3000),
                     (570, 850, 2450), (450, 800, 2600), (320, 800, 2300), (500, 1400, 2450), (300, 1750, 2200),
                     (250, 1200, 2400)], float)


def perform(random: Random, notes: np.ndarray, count: int) -> tuple[np.ndarray, ...]:
    """For each step the pitch as a MIDI number, the level, the formants, how far the mouth is shut, and the hiss."""
    times = np.arange(count) / STEPS
    target, ornament = np.full(count, notes[0, 2] if len(notes) else 60.0), np.zeros(count)
    level, shut, hiss = np.zeros((3, count))
    formants = np.tile(FORMANTS[0], (count, 1))
    unsure, scoop, speed = random.uniform(0.05, 0.35), random.uniform(0.3, 3), random.uniform(4.3, 7)
    depth = random.choice([0, 0.1, 0.2, 0.4, 0.7, 1.1])
    notes = notes[np.argsort(notes[:, START])]
    for (start, end, key, _), following in zip(notes, [*notes[1:, START], np.inf]):
        end = following if following - end < 0.3 else end + random.uniform(0, 0.25)
        first, last = max(0, round(start * STEPS)), min(count, round(end * STEPS))
        if last - first < 10:
            continue
        age, span = times[:last - first], slice(first, last)
        left = age[::-1]
        target[first:] = key + random.normal(0, unsure)
        level[span] = 10 ** ((random.normal(0, 2.5) + random.normal(-2, 4) * np.minimum(age, 1)) / 20)
        swell = depth * random.uniform(0.4, 1) * np.clip((age - random.uniform(0, 0.35)) / 0.25, 0, 1)
        ornament[span] = swell * np.sin(2 * np.pi * speed * random.uniform(0.9, 1.1) * age + random.uniform(0, 7))
        formants[first:] = FORMANTS[random.integers(10)] * np.exp(random.normal(0, 0.07, 3))
        if random.random() < 0.5:  # a diphthong, or a nasal at the end
            middle, glide = first + int(random.uniform(0.3, 0.8) * len(age)), random.integers(12)
            formants[middle:] = FORMANTS[min(glide, 10)]
            shut[middle:last] = glide >= 10
        kind, consonant = random.random(), min(int(random.uniform(0.03, 0.14) * STEPS), len(age) // 2)
        before = slice(max(0, first - consonant // 2), first + consonant // 2)
        if kind < 0.42:
            level[before], hiss[before] = 0, random.choice([0, 0.1, 0.3, 0.6])
        elif kind < 0.75:
            shut[before] = 1
            ornament[before] -= random.uniform(0, 1.2)
        bend = scoop * random.random() ** 2 * random.choice([1, 1, 1, -0.5])
        ornament[span] -= bend * np.exp(-np.maximum(age - consonant / 2 / STEPS, 0) / random.uniform(0.03, 0.13))
        if end < following:
            level[span] *= np.minimum(left / random.uniform(0.03, 0.3), 1)
            ornament[span] -= random.normal(0.5, 1) * np.exp(-left / 0.06)
    # The larynx follows as a damped spring, which overshoots.
    spring, damping = random.uniform(28, 65), random.uniform(0.5, 1)
    b, a = scipy.signal.bilinear([spring**2], [1, 2 * damping * spring, spring**2], STEPS)
    pitch = np.roll(scipy.signal.lfilter(b, a, target - target[0]), -15) + target[0] + blurred(ornament, 15)
    pitch += random.uniform(0.3, 1.5) * (0.13 * blurred(wander(random, times, 3), 40) + 0.04 * wander(random, times, 40)
                                         + 0.08 * blurred(wander(random, times, 11), 15))
    level = blurred(blurred(level, int(random.integers(6, 20))), 6) * 10 ** (
        (1.5 * wander(random, times, 6) + 2 * wander(random, times, 0.7) + 0.4 * (pitch - pitch.mean())) / 20)
    formants = np.stack([blurred(track, 35) * np.exp(0.03 * wander(random, times, 5)) for track in formants.T])
    return pitch, level, formants, blurred(shut, 15), blurred(hiss, 10)


def sing(random: Random, notes: np.ndarray, length: float, rate: int, hums: bool) -> tuple[np.ndarray, np.ndarray]:
    """The samples, and for each step the pitch, or 0 in a rest."""
    count, step = round(length * STEPS), rate // STEPS
    pitch, level, formants, shut, hiss = perform(random, notes, count)
    shut = np.ones(count) if hums else shut
    hz = 440 * 2 ** ((pitch - 69) / 12)
    partials = (np.arange(1, min(50, int(6500 / np.median(hz))) + 1)[:, None] * hz).astype(np.float32)
    size = np.interp(np.median(pitch), [50, 68], [1, 1.18]) * random.uniform(0.93, 1.07)
    gains = (partials / partials[0]) ** -random.uniform(0.6, 1.7) * (partials < 0.47 * rate)
    gains[0] *= 10 ** (random.uniform(-7, 7) / 20)
    for centre, width in zip([*formants, 3400, 4400], np.array([110, 130, 180, 250, 350]) * random.uniform(0.7, 1.8)):
        ratio = partials / np.float32(size * centre)
        gains /= np.sqrt((1 - ratio**2) ** 2 + (ratio * np.float32(width / centre)) ** 2)
    gains *= np.sqrt(1 + (partials / random.uniform(3500, 7000)) ** 6)  # for the formants above the fifth
    gains /= 1 + shut * np.minimum((partials / random.uniform(400, 900)) ** 2, 8)
    gains *= 10 ** (random.normal(0, 2, (len(gains), 1)) / 20)
    gains *= level * (1 - 0.3 * shut) / np.linalg.norm(gains, axis=0)

    fine = np.arange(count * step) / step
    phase = np.cumsum(np.interp(fine, np.arange(count), hz)) / rate
    phase += random.uniform(0, 0.006) * wander(random, fine / STEPS, 200)  # jitter
    phase = (2 * np.pi * (phase % 1)).astype(np.float32).reshape(count, step)
    ramp, samples = np.arange(step, dtype=np.float32) / step, np.zeros((count, step), np.float32)
    for k, gain in enumerate(gains.astype(np.float32), 1):
        samples += (gain[:, None] + np.diff(gain, append=gain[-1])[:, None] * ramp) * np.sin(
            k * phase + np.float32(random.uniform(0, 7)))

    def band(low: float, high: float) -> np.ndarray:
        b, a = scipy.signal.butter(1, [low, high], "band", fs=rate)
        return scipy.signal.lfilter(b, a, random.standard_normal(count * step))

    breath = band(900, 4000) * np.repeat(level * (1 - 0.8 * shut), step) * 10 ** (random.uniform(-38, -15) / 20)
    consonants = band(random.uniform(2000, 5000), 7500) * np.repeat(hiss, step)
    return samples.ravel() + breath + consonants, np.where(level > 0.13, pitch, 0)
