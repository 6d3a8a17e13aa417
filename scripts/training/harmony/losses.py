"""How far the harmony network's logits, as [clip, frame, class, output], lie from the truth."""
import torch
from torch import Tensor
from torch.nn import functional

from network import BASS, CHANGE, KEY, LAG, NO_CHORD, PROMPT, TONAL, TONES, TRIADS


def chord_logits(out: Tensor) -> Tensor:
    return torch.cat([out[..., TRIADS:NO_CHORD].transpose(2, 3).flatten(2), out[..., NO_CHORD].mean(2, True)], 2)


def key_logits(out: Tensor) -> Tensor:
    weights = out[..., TONAL].mean(2).sigmoid().detach()[..., None, None]
    return ((out[..., KEY:] * weights).sum(1) / (weights.sum(1) + 1)).transpose(1, 2).flatten(1)


def losses(out: Tensor, truth: dict[str, Tensor]) -> dict[str, Tensor]:
    def hearing(x: Tensor, frames: slice) -> Tensor:
        tonal, tones = truth["tonal"][:, frames], truth["tones"][:, frames]
        known = (tonal >= 0).float()
        binary = functional.binary_cross_entropy_with_logits
        return (6 * binary(x[..., TONES], tones, known[..., None])
                + 0.6 * functional.cross_entropy(x[..., BASS].transpose(1, 2), truth["bass"][:, frames])
                + binary(x[..., TONAL].mean(2), tonal * known, known))

    late, chords = out[:, LAG:], truth["chord"][:, :-LAG]
    changes = (chords[:, 1:] != chords[:, :-1]).float()
    # The prompt outputs aim at the end of their window, which is the present for a live listener.
    return dict(hearing=hearing(late, slice(-LAG)), prompt=0.5 * hearing(out[:, :-1, :, PROMPT:], slice(1, None)),
                chord=functional.cross_entropy(chord_logits(late).transpose(1, 2), chords),
                change=2 * functional.binary_cross_entropy_with_logits(late[:, 1:, :, CHANGE].mean(2), changes),
                key=-0.5 * (truth["key"] * key_logits(late).log_softmax(1)).sum(1).mean())
