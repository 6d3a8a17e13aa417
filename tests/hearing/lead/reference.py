"""Runs the lead network of scripts/training for lead_test.cpp, from raw floats to raw floats.

    reference.py <samples >features-and-odds
"""
import pathlib
import sys

import numpy as np

sys.dont_write_bytecode = True
TRAINING = pathlib.Path(__file__).resolve().parents[3] / "scripts/training"
sys.path += [str(TRAINING), str(TRAINING / "lead")]
import lead_features  # noqa: E402
import lead_network  # noqa: E402
import weight_file  # noqa: E402

if __name__ == "__main__":
    planes = lead_features.features(np.frombuffer(sys.stdin.buffer.read(), np.float32))
    odds = lead_network.forward(weight_file.read(weight_file.path_of("lead")), planes)
    frames = np.hstack([planes.transpose(0, 2, 1).reshape(len(planes), -1), odds])
    sys.stdout.buffer.write(frames.astype(np.float32).tobytes())
