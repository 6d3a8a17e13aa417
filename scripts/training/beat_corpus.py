"""The clips that train-beats and train-bars learn from.

Their FOLDER must hold the sources, and gets the rendered clips, which later runs reuse:
    groove/      the Groove MIDI Dataset, MIDI only (Gillick et al. 2019, CC BY 4.0)
    POP909/      the songs of music-x-lab/POP909-Dataset (Wang et al. 2020, MIT)
    usr/         Debian's packages mma and openttd-openmsx (GPL), unpacked with `dpkg -x` or linked to /usr
    soundfonts/  the files that SOUNDFONTS names, from Debian's fluid-soundfont-gm,
                 musescore-general-soundfont-lossless, timgm6mb-soundfont and csound-soundfont
    recordings/  real music with its beats, as scripts/unpack-gtzan lays it out
"""
import argparse
import pickle
import subprocess
from pathlib import Path
from typing import Callable, Iterator

import numpy as np

import weight_file
from beat_features import RATE
from beat_scores import Library, Score, compose, compose_rarer
from beat_sounds import Clip, Composer, Studio

SOUNDFONTS = ["FluidR3_GM.sf2", "MuseScore_General_Full.sf2", "TimGM6mb.sf2", "sf_GMbank.sf2"]
# Each batch has a seed, a number of clips and a kind of music. The later ones add what the first has little of.
Batch = tuple[int, int, Composer, Callable[[Score], bool]]
FIRST_ROUND: list[Batch] = [
    (1, 1600, compose, lambda score: True),
    (2, 260, compose, lambda score: score.meter == 3),
    (3, 150, compose, lambda score: score.bpm > 150),
    (4, 70, compose, lambda score: score.bpm < 72)]
SECOND_ROUND: list[Batch] = [
    (5, 240, compose_rarer, lambda score: True),
    (6, 420, compose, lambda score: True),
    (7, 70, compose, lambda score: score.meter == 3)]


def parser_for(description: str, network: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, epilog=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=lambda text: Path(text).resolve())
    parser.add_argument("--hold-out", type=int, choices=(0, 1), help="leave out the even or the odd recordings")
    parser.add_argument("--output", type=Path, default=weight_file.path_of(network))
    return parser


def rendered(folder: Path, batches: list[Batch]) -> Iterator[Clip]:
    for seed, count, composer, is_wanted in batches:
        cache = folder / f"clips-{seed}.pickle"
        if not cache.exists():
            studio = Studio(Library(folder), [folder / "soundfonts" / name for name in SOUNDFONTS], seed)
            clips = (studio.clip(composer, is_wanted) for _ in range(count))
            cache.write_bytes(pickle.dumps([((clip.sound * np.float32(0.1)).astype(np.float16), clip.beats, clip.meter,
                                             clip.sounding) for clip in clips]))
        for sound, *truth in pickle.loads(cache.read_bytes()):
            yield Clip(sound.astype(np.float32), *truth)


def recorded(folder: Path, hold_out: int | None) -> Iterator[Clip]:
    """The recordings whose bars are marked and keep one meter. Their beats are carried on past both ends."""
    for index, path in enumerate(sorted(folder.glob("recordings/*.beats.csv"))):
        times, numbers = np.genfromtxt(path, delimiter=",", skip_header=1, filling_values=0).T
        meter = int(numbers.max())
        if index % 2 == hold_out or meter < 2 or (np.diff(numbers) % meter != 1).any():
            continue
        command = ["sox", "-V1", str(path).replace(".beats.csv", ".flac"), "-t", "f32", "-r", str(RATE), "-c", "1", "-"]
        sound = np.frombuffer(subprocess.run(command, capture_output=True, check=True).stdout, np.float32)
        period, before = np.median(np.diff(times)), int(numbers[0]) - 1 + 4 * meter
        beats = np.concatenate([times[0] - period * np.arange(before, 0, -1), times,
                                times[-1] + period * np.arange(1, 20)])
        yield Clip(sound[:int((times[-1] + period) * RATE)], beats, meter, (0, times[-1] + period))
