"""What the beat network is shown in training, and what it should answer."""
from dataclasses import dataclass

import numpy as np
import torch

from beat_features import FEATURES, FRAME_RATE
from beat_network import LONGEST, NO_BEAT, PHASES, PLACES, SHORTEST, TEMPI, forward
from layers import Weights
from learning import Losses

CROP, BATCH = 600, 8


@dataclass
class Example:
    features: np.ndarray
    beats: np.ndarray  # in seconds; the first is a downbeat
    meter: int
    sounding: tuple[float, float]


def places_of(meter: int) -> np.ndarray:
    """For each beat of a bar, the wanted probabilities of the places. Other bars than those of three and four have
    only their downbeat named."""
    wanted = np.zeros((meter, PLACES), np.float32)
    if meter in (3, 4):
        return np.eye(meter, PLACES, 4 * (meter == 3), np.float32)
    wanted[0, [0, 4]], wanted[1:, [1, 2, 3, 5, 6]] = 1 / 2, 1 / 5
    return wanted


def targets(example: Example, times: np.ndarray, stretch: float) -> np.ndarray:
    """The wanted probabilities at `times`, for music that is played `stretch` times as slowly."""
    wanted = np.zeros((len(times), PHASES + PLACES + TEMPI), np.float32)
    has_beat = (times > example.sounding[0] - 0.05) & (times < example.sounding[1] + 0.5) & (len(example.beats) > 0)
    wanted[~has_beat, :PHASES], wanted[~has_beat, PHASES + NO_BEAT] = 1 / PHASES, 1
    if has_beat.any():
        rows = np.flatnonzero(has_beat)
        count = np.interp(times[rows], example.beats, np.arange(len(example.beats)))
        period = np.diff(example.beats)[count.astype(int)] * FRAME_RATE * stretch
        tempo = np.clip(np.log(period / SHORTEST) / np.log(LONGEST / SHORTEST), 0, 0.9999) * (TEMPI - 1)
        for first, size, place in ((0, PHASES, count * PHASES), (PHASES + PLACES, TEMPI, tempo)):
            wanted[rows, first + place.astype(int) % size] = 1 - place % 1
            wanted[rows, first + (place.astype(int) + 1) % size] = place % 1
        wanted[rows, PHASES:PHASES + PLACES] = places_of(example.meter)[np.rint(count).astype(int) % example.meter]
    return wanted


def varied(example: Example, noise: np.ndarray, chance: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """A crop at another tempo, with its bands shifted, reweighted and blurred by `noise`."""
    stretch = float(np.exp(chance.triangular(-0.13, 0, 0.13)))
    room = len(example.features) - 1.01 - CROP / stretch
    places = room * max(0, chance.uniform(-0.2, 1)) + np.arange(CROP) / stretch
    before, share = places.astype(int), (places % 1).astype(np.float32)[:, None]
    bands = np.clip(np.rint(np.arange(24) * chance.uniform(0.9, 1.1) + chance.normal(0, 0.6)), 0, 23).astype(int)
    heard = example.features[:, np.concatenate([bands, 24 + bands, np.arange(48, FEATURES)])]
    x = heard[before] * (1 - share) + heard[before + 1] * share
    gains = np.exp(chance.normal(0, 0.1, FEATURES) + np.repeat(chance.normal(-0.05, 0.2, 8), 8)
                   + np.repeat(chance.normal(-0.1, 0.2, 2), [48, 16]))
    if chance.random() < 0.3:
        gains[np.add.outer([0, 24], chance.integers(20) + np.arange(chance.integers(2, 6))).ravel()] *= 0.2
    first = chance.integers(len(noise) - CROP)
    x = x * gains.astype(np.float32) + noise[first:first + CROP] * np.float32(chance.uniform(0, 0.2))
    return x, targets(example, places / FRAME_RATE, stretch)


class Lessons:
    def __init__(self, examples: list[Example], seed: int) -> None:
        self.examples, self.chance = examples, np.random.default_rng(seed)
        self.noise = self.chance.standard_normal((20 * CROP, FEATURES), np.float32)

    def losses(self, weights: Weights, _step: int) -> Losses:
        """The cross-entropies of the phase, the place in the bar and the tempo, for each half of the network."""
        crops = [varied(self.examples[i], self.noise, self.chance)
                 for i in self.chance.integers(len(self.examples), size=BATCH)]
        features, wanted = (torch.from_numpy(np.stack(parts, 1)) for parts in zip(*crops))
        sizes, losses = [PHASES, PLACES, TEMPI], {}
        truths = wanted.flatten(0, 1).T.contiguous().split(sizes)
        for half, share, logits in zip(("early", "late"), (0.6, 1), forward(weights, features)):
            parts = logits.flatten(0, 1).T.contiguous().split(sizes)
            for name, weight, part, truth in zip(("phase", "place", "tempo"), (1, 0.8, 0.4), parts, truths):
                losses[f"{half}_{name}"] = -share * weight * (part.log_softmax(0) * truth).sum() / (CROP * BATCH)
        return losses
