"""How every network learns. Matrices follow Muon (Jordan et al. 2024), and biases follow Adam."""
import time
from pathlib import Path
from typing import Callable

import torch
from torch import Tensor

from layers import Weights

Losses = dict[str, Tensor]
WARM_UP_STEPS, REPORT_EVERY, SAVE_EVERY = 30, 100, 1000
BIAS_RATE, MOMENTUM, DECAY = 0.25, 0.9, 0.03  # the first and the last as shares of the matrices' rate


def orthogonal(update: Tensor) -> Tensor:
    """Brings all singular values near 1, by Newton-Schulz steps."""
    is_tall = update.shape[0] > update.shape[1]
    x = (update.T if is_tall else update) / (update.norm() + 1e-9)
    for _ in range(5):
        square = x @ x.T
        x = 3.4445 * x + (-4.775 * square + 2.0315 * square @ square) @ x
    return x.T if is_tall else x


def train(start: Weights, losses_at: Callable[[Weights, int], Losses], steps: int, rate: float,
          checkpoint: Path | None = None) -> Weights:
    """Lowers the sum of `losses_at(weights, step)`. With a `checkpoint`, a run that was stopped goes on from there."""
    torch.set_num_threads(1)  # the order of the sums must not depend on the machine's cores
    torch.set_flush_denormal(True)
    weights = {name: torch.tensor(values, requires_grad=True) for name, values in start.items()}
    momenta = {name: torch.zeros_like(values) for name, values in weights.items() if not name.endswith(".bias")}
    done, adam_state = 0, None
    if checkpoint and checkpoint.exists():
        done, weights, momenta, adam_state = torch.load(checkpoint)
    adam = torch.optim.Adam([values for name, values in weights.items() if name not in momenta])
    if adam_state:
        adam.load_state_dict(adam_state)
    means: dict[str, float] = {}
    for step in range(done, steps):
        pace = rate * min((step + 1) / WARM_UP_STEPS, 1, 1.5 * (1 - step / steps))
        losses = losses_at(weights, step)
        torch.stack(list(losses.values())).sum().backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 2)
        adam.param_groups[0]["lr"] = BIAS_RATE * pace
        adam.step()
        with torch.no_grad():
            for name, momentum in momenta.items():
                gradient = weights[name].grad
                assert gradient is not None, f"no loss depends on {name}"
                momentum.mul_(MOMENTUM).add_(gradient)
                weights[name].mul_(1 - DECAY * pace).sub_(orthogonal(MOMENTUM * momentum + gradient), alpha=pace)
        for values in weights.values():
            values.grad = None
        means = {name: means.get(name, 0) + loss.item() / REPORT_EVERY for name, loss in losses.items()}
        if (step + 1) % REPORT_EVERY == 0:
            print(step + 1, *(f"{name} {mean:.4f}" for name, mean in means.items()), f"{time.process_time():.0f} s",
                  flush=True)
            means = {}
        if checkpoint and (step + 1) % SAVE_EVERY == 0:
            torch.save((step + 1, weights, momenta, adam.state_dict()), checkpoint.with_suffix(".new"))
            checkpoint.with_suffix(".new").replace(checkpoint)
    return {name: values.detach().numpy() for name, values in weights.items()}
