"""The network of libconchordal/src/hearing/beats/beat_network.cpp."""
from beat_features import FEATURES
from layers import Array, Weights, dense, rectified, taps

CHANNELS, HIDDEN, WIDE = 32, 48, 64
CAUSAL = {f"causal{i}": (-2 * gap, -gap, 0) for i, gap in enumerate([1, 2, 4, 8, 16, 32, 64, 11])}
CENTRED = {f"centred{i}": (-gap, 0, gap) for i, gap in enumerate([1, 3, 9, 27, 54, 18, 6])}
PHASES, PLACES, TEMPI = 16, 8, 24
NO_BEAT = 7  # places 0 to 3 are those of a bar of four, and 4 to 6 those of a bar of three
SHORTEST, LONGEST = 13, 75  # periods, in frames


def shapes() -> dict[str, tuple[int, int, float]]:
    sizes = {"front": (FEATURES, WIDE, CHANNELS, 1.0)}
    sizes |= {name: (3 * CHANNELS, HIDDEN, CHANNELS, 0.3) for name in CAUSAL | CENTRED}
    sizes |= {name: (CHANNELS, WIDE, PHASES + PLACES + TEMPI, 1.0) for name in ("early", "late")}
    return {layer: shape for name, (inputs, hidden, outputs, gain) in sizes.items()
            for layer, shape in ((f"{name}.in", (inputs, hidden, 1.0)), (f"{name}.out", (hidden, outputs, gain)))}


def perceptron(weights: Weights, name: str, x: Array) -> Array:
    return dense(weights, f"{name}.out", rectified(dense(weights, f"{name}.in", x)))


def forward(weights: Weights, features: Array) -> list[Array]:
    """The early and the late logits of each frame: its phase, its place in the bar and its tempo."""
    x, logits = perceptron(weights, "front", features), []
    for blocks, head in ((CAUSAL, "early"), (CENTRED, "late")):
        for name, offsets in blocks.items():
            x = x + perceptron(weights, name, taps(x, offsets))
        logits.append(perceptron(weights, head, x))
    return logits
