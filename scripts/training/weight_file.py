"""The file that holds a network's weights. libconchordal/src/dsp/network/weights.hpp describes it, and reads it."""
import struct
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).resolve().parents[2] / "libconchordal/weights"
MAGIC = b"ccweights1"
HEAD = struct.Struct("<HHBf")  # rows, columns, bytes in a value, and the step between values


def write(path: Path, tensors: dict[str, np.ndarray], bits: int) -> None:
    """Rounds each tensor to so many bits. One of integers, which is a table and no weight, is kept exactly."""
    data = MAGIC
    for name, tensor in tensors.items():
        step = 1.0 if tensor.dtype.kind == "i" else float(abs(tensor).max()) / (2 ** (bits - 1) - 1) or 1.0
        data += record(name, np.rint(tensor / step), step)
    path.write_bytes(data)


def record(name: str, steps: np.ndarray, step: float) -> bytes:
    width = 1 if abs(steps).max() < 128 else 2
    return (bytes([len(name)]) + name.encode() + HEAD.pack(*np.atleast_2d(steps).shape, width, step)
            + steps.astype(f"<i{width}").tobytes())


def read(path: Path) -> dict[str, np.ndarray]:
    """Matrices of floats. A bias has one row."""
    data, at, tensors = path.read_bytes(), len(MAGIC), {}
    if not data.startswith(MAGIC):
        raise SystemExit(f"{path}: expected a file of weights")
    while at < len(data):
        name, at = data[at + 1:at + 1 + data[at]].decode(), at + 1 + data[at]
        rows, columns, width, step = HEAD.unpack_from(data, at)
        steps = np.frombuffer(data, f"<i{width}", rows * columns, at + HEAD.size)
        tensors[name] = steps.reshape(rows, columns).astype(np.float32) * np.float32(step)
        at += HEAD.size + steps.nbytes
    return tensors


def path_of(network: str) -> Path:
    return FOLDER / f"{network}.weights"
