"""The network of libconchordal/src/hearing/beats/bar_network.cpp. Its frames are beats."""
from layers import Array, Weights, dense, rectified, taps

CHANNELS, GAPS = 32, (1, 2, 4)
# The kind of each feature, in the order of bar_features.cpp: onsets, levels, new notes, changes of chord, the thirds
# and the length of the beat, changes of harmony, changes of sound, and the distance from the home chord.
KINDS = [0] * 16 + ([1] * 8 + [2] * 5 + [3]) * 2 + [4] * 3 + [5, 5, 6] * 3 + [7] * 2
SHAPES = {"front": (3 * len(KINDS), CHANNELS, 1.0), "odds": (CHANNELS, 1, 0.3),
          **{f"block{i}": (3 * CHANNELS, CHANNELS, 0.5) for i in range(len(GAPS))}}


def forward(weights: Weights, centred: Array) -> Array:
    """From the features less their means to the log odds of a downbeat."""
    x = rectified(dense(weights, "front", taps(centred, (-1, 0, 1))))
    for index, gap in enumerate(GAPS):
        x = x + rectified(dense(weights, f"block{index}", taps(x, (-gap, 0, gap))))
    return dense(weights, "odds", x)[..., 0]
