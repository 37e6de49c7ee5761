"""Logs, trajectories, pre-integration and the simulator, on arrays."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import certinav
from certinav import GnssLog, ImuLog, Simulation, Trajectory

TIME, ROWS = np.arange(4.0), np.ones((4, 3))
IDENTITIES = np.tile(np.eye(3), (4, 1, 1))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ImuLog(TIME, ROWS.T, ROWS), r"gyro has the shape \(3, 4\)"),
        (lambda: ImuLog(ROWS, ROWS, ROWS), "one dimension"),
        (lambda: ImuLog(TIME, ROWS * 1j, ROWS), "real numbers"),
        (lambda: ImuLog(TIME, ROWS, "text"), "real numbers"),
        (lambda: ImuLog(TIME.astype("datetime64[s]"), ROWS, ROWS), "not dates"),
        (lambda: GnssLog(TIME, ROWS, position_sigma=-1), "negative"),
        (lambda: GnssLog(TIME, ROWS, position_sigma=(1, 2)), "does not fit"),
        (lambda: GnssLog(TIME, ROWS, position_sigma=1, position_covariance=np.eye(3)), "not both"),
        (lambda: GnssLog(TIME, ROWS, quality=9), "Quality"),
        (lambda: Trajectory(TIME, ROWS, -IDENTITIES), r"rotation\[0\] is not a rotation"),
        (lambda: Trajectory(TIME, ROWS * np.nan, IDENTITIES), "position holds NaN"),
        (lambda: Trajectory(TIME, ROWS, IDENTITIES).geodetic(), "no origin"),
        (lambda: certinav.preintegrate(ImuLog(TIME, ROWS, ROWS), 1, 9), "do not cover"),
        (lambda: certinav.preintegrate(ImuLog([0, 2, 1, 3], ROWS, ROWS), 0, 3), "out of order"),
        (lambda: certinav.simulate(scenario="swim"), "drive, flight"),
    ],
)
def test_bad_input(make: Callable[[], object], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        make()


def test_a_sigma_is_for_all_or_each_axis_or_each_fix() -> None:
    def variances(sigma: object) -> object:
        log = GnssLog(TIME, ROWS, position_sigma=np.array(sigma))
        return log.position_covariance.diagonal(axis1=1, axis2=2).tolist()

    assert variances(2) == [[4, 4, 4]] * 4
    assert variances([1, 2, 3]) == [[1, 4, 9]] * 4
    assert variances([[1], [2], [3], [4]]) == [[1] * 3, [4] * 3, [9] * 3, [16] * 3]


def test_quaternions_agree_with_scipy() -> None:
    half_turns = Rotation.from_rotvec(np.pi * np.eye(3))
    rotations = Rotation.concatenate([Rotation.random(50, 1), half_turns, Rotation.identity()])
    count = len(rotations)
    rounded = rotations.as_matrix().astype(np.float32)
    ours = Trajectory(np.arange(count), np.zeros((count, 3)), rounded).quaternions()
    assert_allclose(abs(np.sum(ours[:, [1, 2, 3, 0]] * rotations.as_quat(), axis=1)), 1, atol=1e-12)
    assert np.all(ours[:, 0] >= 0)


def test_files_give_back_what_was_written(flight: Simulation, tmp_path: Path) -> None:
    flight.imu.write(tmp_path / "imu.csv")
    flight.gnss.write(tmp_path / "gnss.csv")
    flight.truth.write(tmp_path / "truth.tum")
    assert_allclose(certinav.read_imu(tmp_path / "imu.csv").accel, flight.imu.accel, atol=1e-8)
    gnss = certinav.read_gnss(tmp_path / "gnss.csv")
    assert_allclose(gnss.position, flight.gnss.position, atol=1e-6, rtol=0)
    assert_allclose(gnss.velocity_covariance, flight.gnss.velocity_covariance)
    truth = certinav.read_trajectory(tmp_path / "truth.tum")
    assert truth.velocity is None and certinav.compare(truth, flight.truth).attitude.max < 1e-6


def test_a_noise_file(tmp_path: Path) -> None:
    path = tmp_path / "imu.yaml"
    path.write_text("gyroscope_noise_density: 1e-4\naccelerometer_noise_density: 2e-3\n")
    assert certinav.read_noise(path) == certinav.ImuNoise(gyro_noise=1e-4, accel_noise=2e-3)


def test_preintegration_of_a_steady_turn() -> None:
    rate, time = 0.5, np.linspace(0, 10, 1001)
    imu = ImuLog(time, np.tile([0, 0, rate + 0.1], (1001, 1)), np.tile([1, 0, 0], (1001, 1)))
    motion = certinav.preintegrate(imu, 3.005, 5.005, nominal_bias=(0, 0, 0.1, 0, 0, 0))
    assert_allclose(motion.rotation, Rotation.from_rotvec([0, 0, 1]).as_matrix(), atol=1e-9)
    assert_allclose(motion.velocity, np.array([np.sin(1), 1 - np.cos(1), 0]) / rate, atol=1e-7)
    assert motion.bias_jacobian.shape == (9, 6)
    assert motion.bias_jacobian[5, 5] == pytest.approx(-motion.duration)
    assert motion.covariance[2, 2] == pytest.approx(2 * 1e-3**2, rel=1e-3)


def test_simulate_takes_lists_and_repeats_itself() -> None:
    logs = [certinav.simulate(duration=20, outage=[(2, 5), (10, 13)], outliers=2) for _ in "ab"]
    assert set(range(21)) - set(logs[0].gnss.time) == {3, 4, 11, 12}
    assert len(logs[0].outlier_times) == 2
    assert_array_equal(logs[0].imu.gyro, logs[1].imu.gyro)
