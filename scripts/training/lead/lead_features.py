"""What the lead network sees, as hearing/pitch/lead/lead_features.cpp works it out."""
import functools

import numpy as np
import scipy.fft
import scipy.ndimage
import scipy.sparse

RATE, HOP = 16000, 320
LOWEST_KEY, BINS = 29, 256  # three bins to a semitone
WINDOWS = ((768, 2048), (2048, 4096))  # their samples, and those of their transforms
REACH = 25  # frames to either side that count as the background
HZ = 440 * 2 ** ((LOWEST_KEY + np.arange(BINS) / 3 - 69) / 12)


@functools.cache
def triangles(size: int) -> scipy.sparse.csr_matrix:
    width = np.maximum(HZ * (2 ** (1 / 36) - 1), RATE / size)
    weights = np.maximum(1 - abs(scipy.fft.rfftfreq(size, 1 / RATE) - HZ[:, None]) / width[:, None], 0)
    return scipy.sparse.csr_matrix((weights / weights.sum(1, keepdims=True)).astype(np.float32))


def decibels(samples: np.ndarray, length: int, size: int) -> np.ndarray:
    """Frame by bin, with the frames of the silence after the audio that the last ones look ahead to."""
    padded = np.pad(samples.astype(np.float32), (length // 2, length // 2 + REACH * HOP - 1))
    window = (4 / length * np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2).astype(np.float32)
    spectra = scipy.fft.rfft(np.lib.stride_tricks.sliding_window_view(padded, length)[::HOP] * window, size)
    return 10 * np.log10(triangles(size) @ (spectra.real**2 + spectra.imag**2).T + np.float32(1e-12)).T


def contrast(level: np.ndarray) -> np.ndarray:
    reach = np.clip(np.floor(36 * np.log2(1 + 70 / HZ)), 4, 18).astype(int)
    low, high = np.maximum(np.arange(BINS) - reach, 0), np.minimum(np.arange(BINS) + reach + 1, BINS)
    sums = np.pad(np.cumsum(level, 1), ((0, 0), (1, 0)))
    return level - (sums[:, high] - sums[:, low]) / (high - low).astype(np.float32)


def features(samples: np.ndarray) -> np.ndarray:
    """Frame by bin by plane."""
    brief, long = (decibels(samples, *window) for window in WINDOWS)
    fall = 0.03 * np.arange(len(brief), dtype=np.float32)
    loudest = np.maximum(np.maximum.accumulate(brief.max(1) + fall) - fall, -60)[REACH:, None]
    background = scipy.ndimage.uniform_filter1d(brief + 120, 2 * REACH + 1, 0, mode="constant")[:-REACH] - 120
    brief, long, background = (np.maximum(db - loudest + 60, 0) / 20
                               for db in (brief[:-REACH], long[:-REACH], background))
    height = np.broadcast_to(np.arange(BINS, dtype=np.float32) / 128 - 1, brief.shape)
    return np.stack([brief - 1.5, 3 * contrast(brief), 3 * (long - brief), 3 * contrast(long), 2 * (brief - background),
                     height], -1)
