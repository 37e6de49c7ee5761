"""The Hong Kong drives of UrbanNav (Hsu et al., Hong Kong Polytechnic University, 2021)."""

from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation, RotationSpline

from experiments.common.recording import Recording
from experiments.common.track import Array, Track, read_columns

# The figures that the paper's authors use.
SENSOR = {
    "gyro_noise": 8e-4,
    "accel_noise": 1.1e-2,
    "gyro_walk": 9.1355e-5,
    "accel_walk": 1.1752e-4,
    "gravity": 9.7877,
}
UP = np.array([0, 0, SENSOR["gravity"]])
PARKED_SECONDS = 5  # both drives start at rest
SIMULATED_RATE = 400  # Hz, as the real IMU's
SIMULATED_BIAS = (0.002, -0.001, 0.003, 0.05, -0.03, 0.04)
ROS_COLUMNS = ",".join(
    ["field.header.stamp"]
    + [f"field.{kind}.{a}" for kind in ("angular_velocity", "linear_acceleration") for a in "xyz"]
)
WGS_84_RADIUS = 6378137.0
WGS_84_ECCENTRICITY_SQUARE = 6.69437999014e-3


def _east_north_up(latitude: Array, longitude: Array, height: Array) -> Array:
    """About the first point; angles in radians."""
    normal = WGS_84_RADIUS / np.sqrt(1 - WGS_84_ECCENTRICITY_SQUARE * np.sin(latitude) ** 2)
    from_axis = (normal + height) * np.cos(latitude)
    along_axis = ((1 - WGS_84_ECCENTRICITY_SQUARE) * normal + height) * np.sin(latitude)
    east = longitude - longitude[0]
    points = np.column_stack([from_axis * np.sin(east), -from_axis * np.cos(east), along_axis])
    tilt = Rotation.from_euler("x", latitude[0] - np.pi / 2)
    return np.asarray(tilt.apply(points - points[0]))


def read_reference(path: Path) -> Track:
    """The SPAN-CPT export at 1 Hz, in Unix time. Body axes are right, forward and up."""
    lines = [line for line in path.read_text().splitlines() if line.lstrip()[:1].isdigit()]
    table = np.loadtxt(lines)
    sexagesimal = np.radians([1, 1 / 60, 1 / 3600])
    position = _east_north_up(table[:, 3:6] @ sexagesimal, table[:, 6:9] @ sexagesimal, table[:, 9])
    roll, pitch, heading = table[:, 16:19].T
    attitude = Rotation.from_euler("ZXY", np.column_stack([-heading, pitch, roll]), degrees=True)
    return Track(table[:, 0], attitude, attitude.apply(table[:, 10:13]), position)


def simulate_imu(reference: Track) -> tuple[Array, Track]:
    """Noisy samples of a smooth motion through the reference's attitudes and velocities, and that
    motion. Its positions are the velocity's integral, since the reference's own jitter by
    centimetres and would shake a parked car."""
    seconds = reference.time - reference.time[0]
    velocity = CubicSpline(seconds, reference.velocity)
    attitude = RotationSpline(seconds, reference.attitude)
    time = np.arange(seconds[-1] * SIMULATED_RATE + 1) / SIMULATED_RATE
    exact = np.hstack([attitude(time, 1), attitude(time).inv().apply(velocity(time, 1) + UP)])
    sigmas = np.repeat([SENSOR["gyro_noise"], SENSOR["accel_noise"]], 3) * SIMULATED_RATE**0.5
    noise = sigmas * np.random.default_rng(1).standard_normal(exact.shape)
    samples = np.column_stack([time, exact + SIMULATED_BIAS + noise])
    position = velocity.antiderivative()(seconds)
    return samples, Track(seconds, reference.attitude, reference.velocity, position)


def read_drive(name: str, reference_file: Path, imu_file: Path | None) -> Recording:
    """With the data set's ROS export of the IMU, or else with a simulated one."""
    reference = read_reference(reference_file)
    if imu_file is None:
        name += " (simulated IMU)"
        imu, truth = simulate_imu(reference)
    else:
        imu = read_columns(imu_file, ROS_COLUMNS)
        imu[:, 0] = 1e-9 * imu[:, 0] - reference.time[0]
        seconds = reference.time - reference.time[0]
        truth = Track(seconds, reference.attitude, reference.velocity, reference.position)
    parked = imu[imu[:, 0] < imu[0, 0] + PARKED_SECONDS, 1:]
    bias = parked.mean(axis=0) - np.r_[0, 0, 0, truth.attitude[0].inv().apply(UP)]
    return Recording(name, imu, truth, np.tile(bias, (len(truth.time), 1)), SENSOR)
