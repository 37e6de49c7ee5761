"""The flight MH_01 of the EuRoC MAV data set (Burri et al., ETH Zurich, 2016)."""

from argparse import ArgumentParser
from pathlib import Path

import numpy as np

from experiments.common.case import EUROC_NOISE
from experiments.common.programs import shared_path
from experiments.common.recording import Recording
from experiments.common.track import Track

# The first row of the data set's own truth, for a copy in TUM format, which has no biases.
MH_01_FIRST_BIAS = (-0.003172, 0.021267, 0.078502, -0.025266, 0.136696, 0.075593)


def add_mh_01_argument(parser: ArgumentParser) -> None:
    found = shared_path("data/euroc_MH_01_easy")
    parser.add_argument(
        "--mh-01",
        type=Path,
        default=found,
        required=found is None,
        metavar="DIR",
        help="holds imu0/, and state_groundtruth_estimate0/ or groundtruth_tum.txt",
    )


def read_mh_01(folder: Path) -> Recording:
    imu = np.loadtxt(folder / "imu0/data.csv", delimiter=",")
    original = folder / "state_groundtruth_estimate0/data.csv"
    if original.exists():
        table = np.loadtxt(original, delimiter=",")
        time, quaternion = 1e-9 * table[:, 0], table[:, [5, 6, 7, 4]]
        velocity, biases = table[:, 8:11], table[:, 11:17]
    else:
        table = np.loadtxt(folder / "groundtruth_tum.txt")
        time, quaternion = table[:, 0], table[:, 4:8]
        velocity = np.gradient(table[:, 1:4], time, axis=0)
        biases = np.tile(MH_01_FIRST_BIAS, (len(table), 1))
    imu[:, 0] = 1e-9 * imu[:, 0] - time[0]
    truth = Track.from_rows(np.column_stack([time - time[0], quaternion, velocity, table[:, 1:4]]))
    return Recording("EuRoC MH_01", imu, truth, biases, {**EUROC_NOISE, "gravity": 9.81})
