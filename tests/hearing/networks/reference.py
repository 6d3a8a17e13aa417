"""Runs the networks of scripts/training for python_test.cpp, from raw floats to raw floats.

    reference.py NETWORK <input >output
"""
import pathlib
import sys

import numpy as np
from scipy.special import softmax

sys.dont_write_bytecode = True
TRAINING = pathlib.Path(__file__).resolve().parents[3] / "scripts/training"
sys.path += [str(TRAINING), str(TRAINING / "harmony")]
import bar_network  # noqa: E402
import beat_features  # noqa: E402
import beat_network  # noqa: E402
import features as harmony_features  # noqa: E402
import network as harmony_network  # noqa: E402
import note_network  # noqa: E402
import weight_file  # noqa: E402
from layers import Weights  # noqa: E402


def beats(weights: Weights, sound: np.ndarray) -> list[np.ndarray]:
    """The features, and then the early and the late probabilities."""
    heard = beat_features.features(sound)
    ends = [beat_network.PHASES, beat_network.PHASES + beat_network.PLACES]
    return [heard, *(np.hstack([softmax(part, 1) for part in np.split(logits, ends, 1)])
                     for logits in beat_network.forward(weights, heard))]


def bars(weights: Weights, rows: np.ndarray) -> list[np.ndarray]:
    """The trainer takes these features from the engine itself."""
    return [bar_network.forward(weights, rows.reshape(-1, len(bar_network.KINDS)) - weights["means"])]


def harmony(weights: Weights, sound: np.ndarray) -> list[np.ndarray]:
    """The spectra, at a tuning of 20 cents, and then the logits."""
    spectra = harmony_features.semitone_spectrum(harmony_features.magnitudes(sound), 20)
    return [spectra, harmony_network.forward(weights, harmony_network.channels(spectra[:, None]))]


def notes(weights: Weights, planes: np.ndarray) -> list[np.ndarray]:
    """The odds of the last tick for each tuning. The trainer takes these features from the engine itself."""
    ticks = np.pad(planes.reshape(-1, note_network.PLANES * note_network.BINS), ((0, 0), (0, 1)))
    return [note_network.forward(weights, ticks[:, note_network.tap_rows(shift)])[-1].T for shift in (-3, 0, 1)]


if __name__ == "__main__":
    run = {"beats": beats, "bars": bars, "harmony": harmony, "notes": notes}[sys.argv[1]]
    given = np.frombuffer(sys.stdin.buffer.read(), np.float32)
    for result in run(weight_file.read(weight_file.path_of(sys.argv[1])), given):
        sys.stdout.buffer.write(result.astype(np.float32).tobytes())
