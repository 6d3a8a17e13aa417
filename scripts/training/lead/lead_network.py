"""The lead network, as hearing/pitch/lead/lead_network.cpp runs it."""
import numpy as np

from layers import Array, Weights, dense, joined, like, rectified, taps

FIRST_BIN, PITCHES, LOWEST_KEY = 30, 144, 39  # the bins that can be the lead's pitch
# In bins above a pitch: its harmonics, and the partials of the lower notes that it may be a harmonic of.
SERIES = (-57, -36, -21, 0, 21, 36, 48, 57, 65, 72, 84, 93, 101, 108, 114, 120, 125, 129)
NEIGHBOURS = (-1, 0, 1)
SHAPES = {"partials": (9 * 6, 8, 1.0), "series": (len(SERIES) * 8, 24, 1.0), "context.0": (9 * 24, 16, 1.0),
          "context.1": (9 * 16, 16, 0.5), "context.2": (9 * 16, 16, 0.5), "context.3": (3 * 16, 16, 0.5),
          "odds": (16, 1, 0.5)}


def across(x: Array, steps: tuple[int, ...], first: int, count: int) -> Array:
    """For so many bins from the first, the channels of those that lie `steps` above. Beyond either end they are 0."""
    below, above = max(0, -first - min(steps)), max(0, first + count + max(steps) - x.shape[-2])
    margins = [like(x, np.zeros((*x.shape[:-2], size, x.shape[-1]))) for size in (below, above)]
    padded = joined([margins[0], x, margins[1]], -2)
    return joined([padded[..., below + first + step:below + first + step + count, :] for step in steps])


def forward(weights: Weights, planes: Array) -> Array:
    """From frame by bin by plane, or frame by clip by bin by plane, to the log odds of each pitch against a rest."""
    x = rectified(dense(weights, "partials", taps(across(planes, NEIGHBOURS, 0, planes.shape[-2]), NEIGHBOURS)))
    x = rectified(dense(weights, "series", across(x, SERIES, FIRST_BIN, PITCHES)))
    for i in range(4):
        seen = taps(across(x, NEIGHBOURS, 0, PITCHES) if i < 3 else x, (-2**i, 0, 2**i))
        change = rectified(dense(weights, f"context.{i}", seen))
        x = x + change if i else change
    return dense(weights, "odds", x)[..., 0]
