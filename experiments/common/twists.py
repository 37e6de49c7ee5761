"""The paper's synthetic problems, on its two constant twists."""

from functools import cache
from math import hypot, sqrt
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.spatial.transform import Rotation

from experiments.common.case import EUROC_NOISE, IMU_COLUMNS, Case, papers_case, simulated_case
from experiments.common.programs import Options
from experiments.common.track import Array, Track, read_columns

RATE = 100  # Hz
GRAVITY = 9.81
BIAS = (0.1, 0.3, -0.1, -0.3, 0.1, 0.2)
ASSUMED_FLOOR = 1e-3  # the noise a sample that the estimator assumes besides what is added
BIAS_BLOCKS = 2


def _record(scenario: str, edges: int, density: float, more: Options) -> tuple[Array, Track]:
    noise = {"gyro_noise": density, "accel_noise": density, "gyro_walk": 0, "accel_walk": 0}
    motion = {"scenario": scenario, "duration": edges, "imu_rate": RATE, "gravity": GRAVITY}
    with TemporaryDirectory() as folder:
        case = simulated_case(Path(folder), {**motion, **noise, **more}, {})
        return read_columns(case.options["imu"], IMU_COLUMNS), case.truth


@cache
def _dead_reckoned(scenario: str, edges: int) -> Track:
    """The motion that the perfect samples give when each is held and turns by the Cayley map.

    The paper's authors take this as the truth, so that the added noise is the only error.
    """
    samples, analytic = _record(scenario, edges, 0, {})
    attitude, velocity, position = analytic.attitude[0], analytic.velocity[0], analytic.position[0]
    rows = []
    for time, gyro, accel in zip(samples[:, 0], samples[:, 1:4], samples[:, 4:], strict=True):
        rows.append([time, *attitude.as_quat(), *velocity, *position])
        gained = (attitude.apply(accel) - [0, 0, GRAVITY]) / RATE
        position = position + (velocity + gained / 2) / RATE
        velocity = velocity + gained
        attitude = attitude * Rotation.from_quat([*gyro / RATE / 2, 1])
    return Track.from_rows(rows[::RATE])


def twist_case(folder: Path, scenario: str, edges: int, sigma: float, seed: int) -> Case:
    """`sigma` is the noise added to each sample, in rad/s and in m/s^2."""
    imu, _ = _record(scenario, edges, sigma / sqrt(RATE), {"seed": seed, "bias": BIAS})
    assumed = hypot(ASSUMED_FLOOR, sigma) / sqrt(RATE)
    sensor = {**EUROC_NOISE, "gyro_noise": assumed, "accel_noise": assumed, "gravity": GRAVITY}
    truth = _dead_reckoned(scenario, edges)
    return papers_case(folder, imu, truth, np.array(BIAS), sensor, BIAS_BLOCKS)
