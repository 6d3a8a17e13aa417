"""The network of libconchordal/src/hearing/pitch/network/note_network.cpp.

Every key has the same weights. The first layer reads taps of the feature planes around the key's
harmonics, and the others read earlier and later ticks of the layer before. Arrays are tick × strip × channel.
"""

import math
from dataclasses import dataclass

import numpy as np

from layers import Array, Weights, dense, joined, rectified

# As in libconchordal/src/hearing/pitch/network/features.hpp.
LEVEL, CONTRAST, RISE, BRIEF_LEVEL, BRIEF_RISE, BROAD_RISE, HEIGHT = range(7)
PLANES, BINS, LOWEST_KEY, TICKS_PER_SECOND = 7, 296, 19, 60
KEYS = range(21, 109)


def taps(plane: int, ratios: list[float], around: tuple[int, ...] = (0,)) -> list[tuple[int, int]]:
    return [(plane, round(36 * math.log2(ratio)) + shift) for ratio in ratios for shift in around]


# Where a lower note would have partials, if this key were its second, third, fourth or fifth.
BETWEEN = [1 / 2, 3 / 2, 5 / 2, 1 / 3, 2 / 3, 4 / 3, 5 / 3, 1 / 4, 3 / 4, 5 / 4, 1 / 5, 7 / 2]
TAPS = (
    taps(LEVEL, [1], (-6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 6)) + taps(LEVEL, [2, 3], (-3, -2, -1, 0, 1, 2, 3))
    + taps(LEVEL, [4, 5, 6, 7, 8], (-1, 0, 1)) + taps(LEVEL, [4, 5], (-3, 3)) + taps(LEVEL, [9, 10, 11, 12])
    + taps(LEVEL, BETWEEN + [1 / 6, 1 / 7, 1 / 8, 4 / 5, 6 / 5]) + taps(LEVEL, [1 / 2, 3 / 2, 1 / 3, 2 / 3], (-1, 1))
    + taps(CONTRAST, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13]) + taps(CONTRAST, BETWEEN + [2 / 5, 3 / 5, 7 / 3, 9 / 2])
    + taps(RISE, [1], (-3, 0, 3)) + taps(RISE, [2, 3, 4, 5, 6, 7]) + taps(RISE, BETWEEN[:6] + [3 / 4])
    + taps(BRIEF_LEVEL, [1], (-3, 0, 3)) + taps(BRIEF_LEVEL, [2], (-2, 0, 2)) + taps(BRIEF_LEVEL, [3, 4, 5, 6])
    + taps(BRIEF_LEVEL, [1 / 2, 3 / 2, 2 / 3]) + taps(BRIEF_RISE, [1, 2, 3, 4, 5, 6, 1 / 2, 3 / 2, 5 / 2, 2 / 3])
    + taps(BROAD_RISE, [1, 6]) + taps(HEIGHT, [1]))


@dataclass
class Shape:
    ticks: tuple[int, ...]  # of the layer before, counted from now
    outputs: int
    adds: bool = False  # its input to its output


SHAPES = [Shape((0,), 64), Shape((-1, 0, 1), 32), Shape((-2, 0, 2), 32, True), Shape((-4, 0, 4), 32, True),
          Shape((-13, -6, 0, 3), 32, True), Shape((0,), 2)]  # the log odds that the key sounds, and that it starts
BEHIND = -sum(shape.ticks[0] for shape in SHAPES)
AHEAD = sum(shape.ticks[-1] for shape in SHAPES)


def shapes() -> dict[str, tuple[int, int, float]]:
    inputs = [len(TAPS)] + [shape.outputs for shape in SHAPES]
    return {f"layer{i}": (inputs[i] * len(shape.ticks), shape.outputs, 0.63 if shape.adds else 1.22)
            for i, shape in enumerate(SHAPES)}


def tap_rows(shift: int = 0) -> np.ndarray:
    """For each key, the bin of each tap, counted through the planes. One that lies off the grid is past the last."""
    planes, offsets = np.array(TAPS).T
    bins = 3 * (np.array(KEYS)[:, None] - LOWEST_KEY) + offsets + shift
    return np.where((bins >= 0) & (bins < BINS), planes * BINS + bins, PLANES * BINS)


def forward(weights: Weights, x: Array) -> Array:
    """From the taps to the log odds of all ticks but the first BEHIND and the last AHEAD."""
    for index, shape in enumerate(SHAPES):
        count = len(x) - shape.ticks[-1] + shape.ticks[0]
        read = {tick: x[tick - shape.ticks[0]:][:count] for tick in shape.ticks}
        x = dense(weights, f"layer{index}", joined(list(read.values())))
        x = x if shape is SHAPES[-1] else rectified(x)
        x = x + read[0] if shape.adds else x
    return x
