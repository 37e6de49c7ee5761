"""The exponential-map baseline against GTSAM."""

from pathlib import Path
from typing import Any

import gtsam
import numpy as np
import pytest

from experiments.common.case import IMU_COLUMNS, Case, simulated_case
from experiments.common.gtsam_smoother import bias_of, integrate, parameters_of, smooth_with_gtsam
from experiments.common.programs import Record, probe
from experiments.common.track import Array, read_columns

SENSOR = {
    "gyro_noise": 1e-3,
    "accel_noise": 1e-2,
    "gyro_walk": 1e-4,
    "accel_walk": 1e-3,
    "gravity": 9.81,
}
BIAS = np.array([0.02, -0.03, 0.01, 0.1, -0.2, 0.05])
POSITION_FIRST = [0, 1, 2, 6, 7, 8, 3, 4, 5]  # GTSAM's order of rows
EDGE = 2


@pytest.fixture(scope="module")
def flight(tmp_path_factory: pytest.TempPathFactory) -> Case:
    """At this rate the keyframes fall between samples. The prior mean is off the true bias."""
    folder: Path = tmp_path_factory.mktemp("flight")
    motion = {"scenario": "flight", "duration": 12, "imu_rate": 203.3, "mounting": (20, -70, 130)}
    prior = {"gyro_bias_sigma": 0.01, "accel_bias_sigma": 0.1, "bias_mean": tuple(BIAS)}
    plain = {"plain": True, "fixed_nominal_bias": True, "bias_blocks": 3}
    return simulated_case(
        folder, motion | SENSOR | {"bias": tuple(1.1 * BIAS)}, SENSOR | prior | plain
    )


@pytest.fixture(scope="module")
def ours(flight: Case) -> Record:
    record = probe("preintegrate", flight.options)[EDGE]
    rows = {"rotation": 3, "velocity": 3, "position": 3, "bias_jacobian": 9, "covariance": 9}
    return {name: np.reshape(record[name], (-1, count)).T.squeeze() for name, count in rows.items()}


def theirs(flight: Case, kind: Any, bias: Array = BIAS) -> Any:
    imu = read_columns(flight.options["imu"], IMU_COLUMNS)
    return integrate(kind(parameters_of(SENSOR), bias_of(bias)), imu, EDGE, EDGE + 1)


@pytest.mark.parametrize(
    ("kind", "tolerance"),
    [
        (gtsam.PreintegratedImuMeasurementsManifold, 1e-12),
        # GTSAM's default integrates in the tangent space, which differs in the square of the step.
        (gtsam.PreintegratedImuMeasurements, 2e-5),
    ],
)
def test_increments(flight: Case, ours: Record, kind: Any, tolerance: float) -> None:
    summed = theirs(flight, kind)
    assert np.abs(ours["rotation"] - summed.deltaRij().matrix()).max() < tolerance
    assert np.abs(ours["velocity"] - summed.deltaVij()).max() < tolerance
    assert np.abs(ours["position"] - summed.deltaPij()).max() < tolerance


def test_bias_jacobian(flight: Case, ours: Record) -> None:
    step = 1e-5

    def slope(change: Array) -> Array:
        kind = gtsam.PreintegratedImuMeasurementsManifold
        low, high = theirs(flight, kind, BIAS - change), theirs(flight, kind, BIAS + change)
        turn = low.deltaRij().logmap(high.deltaRij())
        moves = [high.deltaVij() - low.deltaVij(), high.deltaPij() - low.deltaPij()]
        return np.concatenate([turn, *moves]) / (2 * step)

    numerical = np.column_stack([slope(change) for change in step * np.eye(6)])
    assert np.abs(ours["bias_jacobian"] - numerical).max() < 1e-7


def test_covariance(flight: Case, ours: Record) -> None:
    summed = theirs(flight, gtsam.PreintegratedImuMeasurementsManifold)
    # GTSAM gives the errors of position and velocity in the axes of the edge's end.
    to_end = np.kron(np.diag([1, 0, 0]), np.eye(3)) + np.kron(
        np.diag([0, 1, 1]), ours["rotation"].T
    )
    covariance = (to_end @ ours["covariance"] @ to_end.T)[np.ix_(POSITION_FIRST, POSITION_FIRST)]
    sigmas = np.sqrt(covariance.diagonal())
    assert np.abs((covariance - summed.preintMeasCov()) / np.outer(sigmas, sigmas)).max() < 1e-9


def test_finds_gtsams_minimum(flight: Case) -> None:
    (found,) = flight.solve("baseline", flight.truth)
    answer = smooth_with_gtsam(flight)
    assert found["cost"] == pytest.approx(answer.cost, rel=1e-3)
    assert found["attitude_error"] == pytest.approx(
        answer.track.attitude_error(flight.truth), rel=1e-2
    )
