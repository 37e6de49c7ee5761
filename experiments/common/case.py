"""Smoothing problems whose truth is known, and the paper's way of posing them."""

from dataclasses import dataclass, replace
from math import sqrt
from pathlib import Path
from typing import Any

import numpy as np

from experiments.common.programs import Options, Record, certinav, probe
from experiments.common.track import Array, Track

IMU_COLUMNS = "time,gx,gy,gz,ax,ay,az"
FIX_COLUMNS = "time,x,y,z,vx,vy,vz,sx,sy,sz,svx,svy,svz"
PAPERS_FIX_SIGMA = 0.01  # m and m/s
# The EuRoC MAV data set's figures for its IMU, which the paper also takes for its synthetic logs.
EUROC_NOISE = {
    "gyro_noise": 1.6968e-4,
    "accel_noise": 2e-3,
    "gyro_walk": 1.9393e-5,
    "accel_walk": 3e-3,
}


@dataclass(frozen=True)
class Case:
    options: Options  # those of `smooth`, with the two files among them
    truth: Track  # at the fixes

    def with_options(self, **changes: Any) -> "Case":
        return replace(self, options={**self.options, **changes})

    def solve(self, task: str, *starts: Track) -> list[Record]:
        """The probe's records on one thread, with each one's errors against the truth."""
        records = probe(task, {**self.options, "threads": 1}, starts)
        for record in records:
            track = Track.from_rows(record["track"])
            record["attitude_error"] = track.attitude_error(self.truth)
            record["position_error"] = track.position_error(self.truth)
        return records


def simulated_case(folder: Path, simulation: Options, smoothing: Options) -> Case:
    certinav("simulate", {**simulation, "out": folder})
    files = {"imu": folder / "imu.csv", "gnss": folder / "gnss.csv"}
    return Case({**files, **smoothing}, Track.read(folder / "truth.csv"))


def papers_case(
    folder: Path, imu: Array, truth: Track, bias: Array, sensor: Options, blocks: int
) -> Case:
    """The wedge model with noise-free fixes, and a prior at the known bias that is only as wide as
    the window's walk. `sensor` holds the four densities and gravity.

    Time and position are counted from the first keyframe, as the numerical rank depends on it.
    """
    start, end = truth.time[0], truth.time[-1]
    truth = replace(truth, time=truth.time - start, position=truth.position - truth.position[0])
    first, last = np.searchsorted(imu[:, 0], [start, end])
    samples = imu[max(first - 1, 0) : last + 1].copy()
    samples[:, 0] -= start
    sigmas = np.full((len(truth.time), 6), PAPERS_FIX_SIGMA)
    fixes = np.column_stack([truth.time, truth.position, truth.velocity, sigmas])
    files = {"imu": folder / "imu.csv", "gnss": folder / "gnss.csv"}
    np.savetxt(files["imu"], samples, "%.15g", ",", header=IMU_COLUMNS, comments="")
    np.savetxt(files["gnss"], fixes, "%.15g", ",", header=FIX_COLUMNS, comments="")
    prior = {
        "bias_mean": tuple(bias),
        "gyro_bias_sigma": sensor["gyro_walk"] * sqrt(end - start),
        "accel_bias_sigma": sensor["accel_walk"] * sqrt(end - start),
        "bias_blocks": blocks,
    }
    model = {"plain": True, "fixed_nominal_bias": True, "model": "wedge"}
    return Case({**files, **sensor, **prior, **model}, truth)
