"""What the networks are made of. Each function takes arrays of NumPy or of PyTorch, so a network is written once:
it learns with PyTorch, and the tests compare it with the engine without. Frames come first, and channels last.
"""
import sys
from typing import Any, Sequence

import numpy as np

Array = Any
Weights = dict[str, Array]


def library(x: Array) -> Any:
    return np if isinstance(x, np.ndarray) else sys.modules["torch"]


def like(x: Array, constant: np.ndarray) -> Array:
    return library(x).asarray(constant.astype(np.float32))


def dense(weights: Weights, name: str, x: Array) -> Array:
    sums = x.reshape(-1, x.shape[-1]) @ weights[name] + weights[f"{name}.bias"]
    return sums.reshape(*x.shape[:-1], -1)


def rectified(x: Array) -> Array:
    return x.clip(0) if isinstance(x, np.ndarray) else x.relu()


def joined(parts: Sequence[Array], axis: int = -1) -> Array:
    return library(parts[0]).concatenate(list(parts), axis)


def taps(x: Array, offsets: Sequence[int]) -> Array:
    """The channels of the frames that lie so far ahead, side by side. Beyond either end they are 0."""
    before, after = max(0, -min(offsets)), max(0, max(offsets))
    padded = joined([like(x, np.zeros((before, *x.shape[1:]))), x, like(x, np.zeros((after, *x.shape[1:])))], 0)
    return joined([padded[before + offset:before + offset + len(x)] for offset in offsets])


def untrained(shapes: dict[str, tuple[int, int, float]], seed: int) -> Weights:
    """From each layer's inputs, outputs and gain."""
    noise, weights = np.random.default_rng(seed), {}
    for name, (inputs, outputs, gain) in shapes.items():
        weights[name] = noise.normal(0, gain / inputs ** 0.5, (inputs, outputs)).astype(np.float32)
        weights[f"{name}.bias"] = np.zeros((1, outputs), np.float32)
    return weights
