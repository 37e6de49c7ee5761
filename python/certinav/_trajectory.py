"""Trajectories, and the errors between two of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, as_times, shaped, spread
from ._logs import Clock
from ._options import FilePath, path_text

# A matrix that is this far from orthonormal is a rotation that was rounded; beyond, a mistake.
_ROUNDED_ROTATION = 1e-3
_EXACT_ROTATION = 1e-12


class Trajectory:
    """The IMU's pose at N times, in a local frame that is right-handed with z up.

    Attributes:
        time: (N,) seconds after the clock's epoch, on the GNSS clock.
        position: (N, 3) m.
        rotation: (N, 3, 3) matrices that take IMU axes to the local frame.
        velocity: (N, 3) m/s, or None.
        bias: (N, 6) gyro bias in rad/s, then accelerometer bias in m/s^2, or None. A reading is
            the truth plus the bias.
        position_sigma: (N, 3) m. Like all the sigmas, it is zero where unknown.
        velocity_sigma: (N, 3) m/s.
        attitude_sigma: (N, 3) rad, about the local axes.
        bias_sigma: (N, 6).
        clock: What the times count from.
        origin: For geodetic input, the latitude, longitude and ellipsoidal height of the local
            frame's origin, whose east, north and up are the axes. Otherwise None.
    """

    def __init__(
        self,
        time: ArrayLike,
        position: ArrayLike,
        rotation: ArrayLike,
        *,
        velocity: ArrayLike | None = None,
        bias: ArrayLike | None = None,
        position_sigma: ArrayLike = 0.0,
        velocity_sigma: ArrayLike = 0.0,
        attitude_sigma: ArrayLike = 0.0,
        bias_sigma: ArrayLike = 0.0,
        clock: Clock | None = None,
        origin: ArrayLike | None = None,
    ) -> None:
        self.time = as_times(time)
        count = len(self)
        self.position = shaped("position", position, (count, 3))
        self.rotation = _nearest_rotations(shaped("rotation", rotation, (count, 3, 3)))
        self.velocity = None if velocity is None else shaped("velocity", velocity, (count, 3))
        self.bias = None if bias is None else spread("bias", bias, (count, 6))
        self.position_sigma = spread("position_sigma", position_sigma, (count, 3))
        self.velocity_sigma = spread("velocity_sigma", velocity_sigma, (count, 3))
        self.attitude_sigma = spread("attitude_sigma", attitude_sigma, (count, 3))
        self.bias_sigma = spread("bias_sigma", bias_sigma, (count, 6))
        self.clock = clock or Clock()
        self.origin = None if origin is None else shaped("origin", origin, (3,))
        for name in ("time", "position", "velocity", "bias", "origin"):
            values = getattr(self, name)
            if values is not None and not np.isfinite(values).all():
                raise ValueError(f"the trajectory's {name} holds NaN or infinity")

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"<Trajectory of {len(self)} points>"

    def quaternions(self) -> Floats:
        """The rotations as (N, 4) Hamilton quaternions w, x, y, z, with w >= 0."""
        # The symmetric matrix 4 q q' is linear in R. Its row with the largest diagonal is the best
        # scaled copy of q.
        rotation, transposed = self.rotation, self.rotation.transpose(0, 2, 1)
        trace = np.trace(rotation, axis1=1, axis2=2)
        outer = np.empty((len(self), 4, 4))
        outer[:, 0, 0] = 1 + trace
        outer[:, 0, 1:] = outer[:, 1:, 0] = (rotation - transposed)[:, (2, 0, 1), (1, 2, 0)]
        outer[:, 1:, 1:] = rotation + transposed + (1 - trace)[:, None, None] * np.eye(3)
        rows = outer[np.arange(len(self)), outer.diagonal(axis1=1, axis2=2).argmax(axis=1)]
        unit: Floats = rows / np.copysign(np.linalg.norm(rows, axis=1), rows[:, 0])[:, None]
        return unit

    def geodetic(self) -> Floats:
        """The positions as (N, 3) latitude and longitude in degrees, and ellipsoidal height."""
        if self.origin is None:
            raise ValueError("the trajectory has no origin, since its fixes were not geodetic")
        return _core.geodetic_positions(self)

    def write(self, path: FilePath) -> None:
        """Writes the format that the extension names: .csv, .tum, .geojson or .kml."""
        _core.write_trajectory(self, path_text("path", path))


@dataclass(frozen=True)
class ErrorStatistics:
    """Of the lengths of the errors."""

    mean: float
    rms: float
    max: float


@dataclass(frozen=True, eq=False)
class TrajectoryErrors:
    """An estimate less its reference, at N times and along the estimate's local axes.

    Attributes:
        position: Statistics in m.
        velocity: Statistics in m/s; None unless both trajectories have velocities.
        attitude: Statistics in rad.
        time: (N,) seconds after the estimate's epoch.
        position_error: (N, 3) m.
        velocity_error: (N, 3) m/s.
        attitude_error: (N, 3) rotation vectors of R_estimate R_reference'.
        has_attitude: If false, the reference is made of fixes and the attitude errors are zero.
    """

    position: ErrorStatistics
    velocity: ErrorStatistics | None
    attitude: ErrorStatistics
    time: Floats
    position_error: Floats
    velocity_error: Floats
    attitude_error: Floats
    has_attitude: bool = True


def compare(estimate: Trajectory, reference: Trajectory) -> TrajectoryErrors:
    """The errors at each point of `estimate` that `reference` covers, with no alignment.

    The reference is interpolated and, where both have an origin, moved to the estimate's frame.
    """
    if not (isinstance(estimate, Trajectory) and isinstance(reference, Trajectory)):
        raise ValueError("compare takes two Trajectory objects; read_trajectory reads a file")
    return _core.compare(estimate, reference)


def _nearest_rotations(matrices: Floats) -> Floats:
    """Off the rotations a cost can fall below the optimum, so rounding errors are removed."""
    with np.errstate(invalid="ignore", over="ignore"):
        error = abs(matrices @ matrices.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2))
        good = (error < _ROUNDED_ROTATION) & (np.linalg.det(matrices) > 0)
    if not good.all():
        raise ValueError(f"rotation[{np.argmin(good)}] is not a rotation matrix")
    if np.all(error < _EXACT_ROTATION):
        return matrices
    left, _, right = np.linalg.svd(matrices)
    nearest: Floats = left @ right
    return nearest
