"""The network's input, as hearing/harmony/semitone_spectrum.cpp computes it, and what it should answer."""
import numpy as np
import scipy.fft

from arrange import Clip
from pop909 import TRIADS

RATE, HOP, WINDOW, FFT_SIZE = 8000, 800, 2048, 4096
LOWEST, SEMITONES = 24, 80
BINS = 3 * SEMITONES
NO_CHORD, UNKNOWN = 12 * len(TRIADS), -100


def magnitudes(samples: np.ndarray) -> np.ndarray:
    """Frame n is centred n hops into the samples. A sine reads as its amplitude."""
    padded = np.pad(samples.astype(np.float32), WINDOW // 2)
    frames = np.lib.stride_tricks.sliding_window_view(padded, WINDOW)[:len(samples):HOP]
    window = (np.sin(np.pi * (np.arange(WINDOW) + 0.5) / WINDOW) ** 2 * 4 / WINDOW).astype(np.float32)
    return abs(scipy.fft.rfft(frames * window, FFT_SIZE))


def semitone_spectrum(spectra: np.ndarray, cents: float) -> np.ndarray:
    """[frame, peaks or bands, bin], with three bins to a semitone."""
    lowest_bin = 440 * 2 ** ((LOWEST - 1 / 3 + cents / 100 - 69) / 12) * FFT_SIZE / RATE
    out = np.zeros((len(spectra), 2, BINS), np.float32)
    frame, at = np.nonzero((spectra[:, 1:-1] > spectra[:, :-2]) & (spectra[:, 1:-1] >= spectra[:, 2:]))
    before, top, after = (spectra[frame, at + i] for i in range(3))
    place = 36 * np.log2((at + 1 + 0.5 * (after - before) / ((top - before) + (top - after))) / lowest_bin)
    for side in (0, 1):
        index = np.floor(place).astype(int) + side
        inside = np.flatnonzero((index >= 0) & (index < BINS))
        share = (top * (1 - abs(place - index)))[inside]
        order = np.argsort(share)  # the largest is written last
        places = frame[inside][order], 0, index[inside][order]
        out[places] = np.maximum(out[places], share[order])
    edges = lowest_bin * 2 ** ((np.arange(BINS + 1) - 0.5) / 36) + 0.5
    power = spectra.astype(float) ** 2
    whole = edges.astype(int)
    below = np.cumsum(power, 1)[:, whole] - (whole + 1 - edges) * power[:, whole]
    out[:, 1] = np.sqrt(np.maximum(np.diff(below), 0) / np.diff(edges))
    return out


def example(clip: Clip, random: np.random.Generator) -> dict[str, np.ndarray]:
    """The spectrum, at a tuning that is a little wrong, with the truth for each frame."""
    spectrum = semitone_spectrum(magnitudes(clip.samples), clip.cents + random.normal(0, 6))
    count = len(spectrum)
    tones, tonal = np.zeros((count, 12), np.float32), np.zeros(count, np.float32)
    bass, chords = np.full(count, UNKNOWN), np.full(count, NO_CHORD)
    level = spectrum[:, 0].max(1)
    audible = np.convolve(level > 0.02 * level.max(), np.ones(3), "same") > 0
    for frame in np.flatnonzero(audible):
        chord = clip.chords[int(frame * HOP / RATE / clip.beat)]
        if chord:
            tones[frame, chord.tones()] = 1
            tonal[frame], bass[frame] = 1, chord.bass()
            if clip.style != "solo":
                chords[frame] = 12 * list(TRIADS).index(chord.triad) + chord.root
        elif clip.style != "toneless":
            tonal[frame] = UNKNOWN
    key = np.zeros(24, np.float32)
    for tonic, minor in clip.keys:
        key[12 * minor + tonic] = audible.any() / len(clip.keys)
    return dict(spectrum=np.sqrt(spectrum).astype(np.float16), tones=tones, tonal=tonal, bass=bass, chord=chords,
                key=key, style=np.array(clip.style))
