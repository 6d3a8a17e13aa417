"""The network of hearing/harmony/harmony_network.cpp. docs/models/harmony.md describes it."""
import numpy as np

from features import SEMITONES
from layers import Array, Weights, dense, joined, like, rectified, taps

PITCHES = 72
INTERVALS = (-19, -12, -2, -1, 0, 1, 2, 12, 19, 24, 28, 31)
ONSET_TAPS, NEAR_TAPS, FAR_TAPS = (0, -1, -2), (0, -1, -2, -3, -4, -6), (0, -2, -5, -9, -14)
RETENTIONS = (0.9, 0.9875)
LEVEL_RETENTION, QUIETEST, COMPRESSION = 0.975, 1e-5, 200
LAG = 3  # frames that the outputs wait for, except the prompt ones
TONES, BASS, TONAL, PROMPT, TRIADS, NO_CHORD, CHANGE, KEY = 0, 1, 2, 3, 6, 12, 13, 14
SHAPES = {"partials": (8 * len(INTERVALS), 16, 1.22), "onsets": (48 * len(ONSET_TAPS), 16, 1.22),
          "shapes": (12 * 16, 32, 1.22), "near": (32 * (len(NEAR_TAPS) + len(RETENTIONS)), 32, 1.22),
          "far": (32 * len(FAR_TAPS), 16, 1.22), "context": (12 * 16, 32, 1.22), "outputs": (64, 16, 0.6)}


def channels(spectrum: np.ndarray) -> np.ndarray:
    """From amplitudes [frame, clip, 2, bin] to [frame, clip, semitone, 8]."""
    decay = LEVEL_RETENTION ** np.arange(len(spectrum))[:, None]
    level = np.maximum(np.maximum.accumulate(spectrum[:, :, 0].max(2) / decay) * decay, QUIETEST)
    logs = np.log(1 + spectrum * (COMPRESSION / level).astype(np.float32)[..., None, None]) / 4
    peaks, bands = np.moveaxis(logs.reshape(*logs.shape[:3], SEMITONES, 3), 2, 0)
    near = (abs(np.arange(SEMITONES)[:, None] - np.arange(SEMITONES)) <= 6) / np.float32(13)
    below = np.pad(np.maximum.accumulate(peaks[..., 1], 2), ((0, 0), (0, 0), (2, 0)))[..., :-2]
    return joined([peaks, bands, (bands[..., 1] @ near)[..., None], below[..., None]]).astype(np.float32)


def folded(x: Array) -> Array:
    """Sums each class in three registers: triangles two octaves to either side of C2, C4 and C6, and flat beyond."""
    height = ((np.arange(PITCHES) - 12) / 24).clip(0, 2)
    registers = (1 - abs(height - np.arange(3)[:, None])).clip(0)
    fold = ((np.arange(PITCHES) % 12 == np.arange(12)[:, None, None]) * registers).reshape(-1, PITCHES)
    return (x.swapaxes(2, 3) @ like(x, fold.T)).swapaxes(2, 3).reshape(*x.shape[:2], 12, -1)


def average(x: Array, retention: float) -> Array:
    age = np.arange(len(x))[:, None] - np.arange(len(x))
    return (like(x, (1 - retention) * retention ** age.clip(0) * (age >= 0)) @ x.reshape(len(x), -1)).reshape(x.shape)


def round_the_octave(weights: Weights, name: str, x: Array) -> Array:
    """Each class sees all twelve, starting from itself."""
    steps = (np.arange(12)[:, None] - np.arange(12)) % 12
    matrix = weights[name].reshape(12, x.shape[-1], -1)[steps.ravel()].reshape(12, 12, x.shape[-1], -1).swapaxes(1, 2)
    sums = x.reshape(-1, 12 * x.shape[-1]) @ matrix.reshape(12 * x.shape[-1], -1)
    return rectified(sums.reshape(*x.shape[:3], -1) + weights[f"{name}.bias"])


def forward(weights: Weights, x: Array) -> Array:
    """From `channels` to logits [frame, clip, class, output]."""
    x = taps(x.swapaxes(0, 2), INTERVALS)[:PITCHES].swapaxes(0, 2)
    x = folded(rectified(dense(weights, "partials", x)))
    x = round_the_octave(weights, "shapes", rectified(dense(weights, "onsets", taps(x, ONSET_TAPS))))
    near = rectified(dense(weights, "near", joined([taps(x, NEAR_TAPS), *(average(x, r) for r in RETENTIONS)])))
    x = round_the_octave(weights, "context", rectified(dense(weights, "far", taps(near, FAR_TAPS))))
    return dense(weights, "outputs", joined([near, x]))
