"""One run of `smooth`, and its errors against a reference."""

import json
from dataclasses import dataclass
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from experiments.common.case import Case, simulated_case
from experiments.common.programs import Options, Record, certinav
from experiments.common.track import Array, Track, read_columns


@dataclass(frozen=True)
class Run:
    summary: Record
    file: Path  # the trajectory, or its resampling where one was asked for
    seconds: float  # of CPU; meaningful with one job at a time

    @property
    def track(self) -> Track:
        return Track.read(self.file)

    @property
    def biases(self) -> Array:
        return read_columns(self.file, "bgx,bgy,bgz,bax,bay,baz")

    def variance_ratios(self, truth: Track) -> dict[str, float]:
        """The mean squared error over the reported variance."""
        track = self.track
        truth = at_times(truth, track.time)
        errors = {
            "attitude": ((track.attitude * truth.attitude.inv()).as_rotvec(), "srx,sry,srz"),
            "velocity": (track.velocity - truth.velocity, "svx,svy,svz"),
            "position": (track.position - truth.position, "sx,sy,sz"),
        }
        return {
            name: float(np.mean((error / read_columns(self.file, sigmas)) ** 2))
            for name, (error, sigmas) in errors.items()
        }


def _children_seconds() -> float:
    usage = getrusage(RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def smooth(folder: Path, options: Options, times: Array | None = None) -> Run:
    out = folder / "out"
    if times is not None:
        np.savetxt(folder / "times.txt", times, "%.9f")
        options = {**options, "output_times": folder / "times.txt"}
    before = _children_seconds()
    certinav("smooth", {**options, "out": out})
    return Run(
        json.loads((out / "summary.json").read_text()),
        out / ("trajectory.csv" if times is None else "resampled.csv"),
        _children_seconds() - before,
    )


def random_case(folder: Path, seed: int, setting: Options) -> Case:
    """A simulated log of two minutes, with a random mounting and gyro biases up to 0.1 rad/s."""
    random = np.random.default_rng(seed)
    bias = random.uniform(-1, 1, 6) * np.repeat([0.1, 0.2], 3)
    mounting = Rotation.from_quat(random.normal(size=4)).as_euler("xyz", degrees=True)
    drawn = {"seed": seed, "bias": tuple(bias), "mounting": tuple(mounting)}
    return simulated_case(folder, {"duration": 120, **drawn, **setting}, {})


def at_times(track: Track, times: Array) -> Track:
    """By linear interpolation, with the ends held."""
    _, distinct = np.unique(track.time, return_index=True)
    known = Track.from_rows(track.rows()[distinct])
    attitude = Slerp(known.time, known.attitude)(times.clip(known.time[0], known.time[-1]))
    velocity, position = (
        np.column_stack([np.interp(times, known.time, column) for column in vectors.T])
        for vectors in (known.velocity, known.position)
    )
    return Track(times, attitude, velocity, position)
