"""Trajectories at keyframes, and the paper's measures of their error."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]


def read_columns(path: Path, names: str) -> Array:
    """The columns of a CSV file that a comma-separated list names, in the list's order."""
    with path.open() as file:
        header = file.readline().strip().split(",")
        wanted = [header.index(name) for name in names.split(",")]
        return np.loadtxt(file, delimiter=",", usecols=wanted, ndmin=2)


@dataclass(frozen=True)
class Track:
    time: Array  # s
    attitude: Rotation  # IMU axes to the local frame
    velocity: Array  # m/s
    position: Array  # m

    @staticmethod
    def from_rows(rows: Array | list[list[float]]) -> "Track":
        """From rows of time, quaternion (x, y, z, w), velocity and position."""
        table = np.array(rows)
        return Track(table[:, 0], Rotation.from_quat(table[:, 1:5]), table[:, 5:8], table[:, 8:11])

    @staticmethod
    def read(path: Path) -> "Track":
        """From a trajectory.csv or a truth.csv."""
        return Track.from_rows(read_columns(path, "time,qx,qy,qz,qw,vx,vy,vz,x,y,z"))

    def rows(self) -> Array:
        return np.column_stack([self.time, self.attitude.as_quat(), self.velocity, self.position])

    def attitude_error(self, truth: "Track") -> float:
        """The mean geodesic distance, in degrees."""
        return float(np.degrees((truth.attitude.inv() * self.attitude).magnitude()).mean())

    def position_error(self, truth: "Track") -> float:
        """The mean Euclidean distance, in metres."""
        return float(np.linalg.norm(self.position - truth.position, axis=1).mean())
