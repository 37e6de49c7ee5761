"""The inputs: IMU samples, GNSS fixes, and the readings of other sensors."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Floats, as_floats, as_times, diagonal_matrices, shaped, spread
from ._options import FilePath, path_text

TimeScale: TypeAlias = Literal["unknown", "gps", "utc"]
Aid: TypeAlias = Literal["wheel", "heading", "baro"]
Sampling: TypeAlias = Literal["instant", "interval_mean"]

AIDS: tuple[Aid, ...] = ("wheel", "heading", "baro")


@dataclass(frozen=True)
class Clock:
    """What times count from. A stamp is `epoch + time`, kept apart to preserve nanoseconds.

    Attributes:
        epoch: Whole seconds. On the GPS and UTC scales they count from 1970-01-01 00:00:00.
        scale: Logs on two different known scales are converted with the leap seconds.
    """

    epoch: int = 0
    scale: TimeScale = "unknown"


@dataclass(frozen=True)
class ImuNoise:
    """Continuous-time noise densities, as Kalibr has them. None is unknown.

    Attributes:
        gyro_noise: rad/s/sqrt(Hz).
        accel_noise: m/s^2/sqrt(Hz).
        gyro_walk: rad/s^2/sqrt(Hz).
        accel_walk: m/s^3/sqrt(Hz).
    """

    gyro_noise: float | None = None
    accel_noise: float | None = None
    gyro_walk: float | None = None
    accel_walk: float | None = None


class Column(NamedTuple):
    """A column of a table: its role, such as "gx", its name in the file, and its unit there."""

    role: str
    name: str
    unit: str


@dataclass(frozen=True)
class FileLayout:
    """What a reader understood of a file, as `certinav inspect` shows it.

    Attributes:
        format: Its name.
        columns: Those of a table that were used.
        notes: What was passed over with no loss, such as comments or other topics.
        boot_time: For a clock that counts from the logger's start, where the file also has dates:
            the UTC time, in seconds from 1970, at which it read zero.
        time_unit_given: The user stated it, so a check may doubt it but not change it.
    """

    format: str = ""
    columns: tuple[Column, ...] = ()
    notes: tuple[str, ...] = ()
    boot_time: float | None = None
    time_unit_given: bool = False


class Quality(IntEnum):
    """The kind of a fix, from which a sigma is assumed where the receiver gave none."""

    UNKNOWN = 0
    SINGLE = 1
    DIFFERENTIAL = 2
    PPP = 3
    RTK_FLOAT = 4
    RTK_FIXED = 5


class ImuLog:
    """N readings of a gyro and an accelerometer, in any right-handed axes.

    Attributes:
        time: (N,) seconds after the clock's epoch.
        gyro: (N, 3) rad/s.
        accel: (N, 3) specific force in m/s^2, which is about 9.8 upwards at rest.
        clock: What the times count from.
        sampling: Whether a reading is the rate at its stamp, or the mean since the one before.
        gyro_unit_given: The unit is certain, so a check may doubt it but not change it.
        accel_unit_given: Likewise.
        source: The name that messages use.
        warnings: What the reader skipped, assumed or mended.
        layout: What the reader understood of the file.
    """

    def __init__(
        self,
        time: ArrayLike,
        gyro: ArrayLike,
        accel: ArrayLike,
        *,
        clock: Clock | None = None,
        sampling: Sampling = "instant",
        gyro_unit_given: bool = False,
        accel_unit_given: bool = False,
        source: str = "the IMU log",
        warnings: tuple[str, ...] = (),
        layout: FileLayout | None = None,
    ) -> None:
        self.time = as_times(time)
        self.gyro = shaped("gyro", gyro, (len(self), 3))
        self.accel = shaped("accel", accel, (len(self), 3))
        self.clock = clock or Clock()
        self.sampling = sampling
        self.gyro_unit_given = gyro_unit_given
        self.accel_unit_given = accel_unit_given
        self.source = source
        self.warnings = tuple(warnings)
        self.layout = layout or FileLayout()

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"<ImuLog of {len(self)} samples from {self.source}>"

    def write(self, path: FilePath) -> None:
        """Writes certinav's own CSV table."""
        _core.write_imu(self, path_text("path", path))


class GnssLog:
    """N fixes, with or without velocities.

    Velocities and covariances are along x, y, z or, in a geodetic log, east, north and up at the
    fix. A variance of zero is unknown, and is then assumed. An infinite one marks a component that
    was not measured, such as a missing height, whose value is then ignored.

    Give a sigma or a covariance, or neither. A sigma is one number, one for each axis, or an
    (N, 3) array; (N, 1) gives one for each fix.

    Attributes:
        time: (N,) seconds after the clock's epoch.
        position: (N, 3) x, y, z in metres with z up; or if `geodetic`, latitude and longitude in
            degrees and ellipsoidal height in metres.
        geodetic: Which of the two `position` is.
        position_covariance: (N, 3, 3) m^2.
        velocity: (N, 3) m/s, or None.
        velocity_covariance: (N, 3, 3) m^2/s^2.
        quality: (N,) values of `Quality`.
        hdop: (N,) horizontal dilution of precision; zero is unknown.
        clock: What the times count from.
        source: The name that messages use.
        warnings: What the reader skipped, assumed or mended.
        layout: What the reader understood of the file.
    """

    def __init__(
        self,
        time: ArrayLike,
        position: ArrayLike,
        *,
        geodetic: bool = False,
        position_sigma: ArrayLike | None = None,
        position_covariance: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
        velocity_sigma: ArrayLike | None = None,
        velocity_covariance: ArrayLike | None = None,
        quality: ArrayLike = Quality.UNKNOWN,
        hdop: ArrayLike = 0.0,
        clock: Clock | None = None,
        source: str = "the GNSS log",
        warnings: tuple[str, ...] = (),
        layout: FileLayout | None = None,
    ) -> None:
        self.time = as_times(time)
        count = len(self)
        self.position = shaped("position", position, (count, 3))
        self.geodetic = bool(geodetic)
        self.position_covariance = _covariance(
            "position", position_sigma, position_covariance, count
        )
        self.velocity = None if velocity is None else shaped("velocity", velocity, (count, 3))
        self.velocity_covariance = _covariance(
            "velocity", velocity_sigma, velocity_covariance, count
        )
        self.quality = _quality(quality, count)
        self.hdop = spread("hdop", hdop, (count,))
        self.clock = clock or Clock()
        self.source = source
        self.warnings = tuple(warnings)
        self.layout = layout or FileLayout()

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"<GnssLog of {len(self)} fixes from {self.source}>"

    def write(self, path: FilePath) -> None:
        """Writes certinav's own CSV table, which leaves out correlations between axes."""
        _core.write_gnss(self, path_text("path", path))


class AidLog:
    """N readings of the wheels, a second antenna or a barometer.

    Attributes:
        time: (N,) seconds after the clock's epoch.
        value: (N,) forward speed in m/s, heading in rad clockwise from north, or height in m.
        sigma: (N,) in the value's unit; zero is unknown.
        clock: What the times count from.
        unit_given: The unit is certain, so a check may doubt it but not change it.
        source: The name that messages use.
        warnings: What the reader skipped, assumed or corrected.
        layout: What the reader understood of the file.
    """

    def __init__(
        self,
        time: ArrayLike,
        value: ArrayLike,
        *,
        sigma: ArrayLike = 0.0,
        clock: Clock | None = None,
        unit_given: bool = False,
        source: str = "",
        warnings: tuple[str, ...] = (),
        layout: FileLayout | None = None,
    ) -> None:
        self.time = as_times(time)
        self.value = shaped("value", value, (len(self),))
        self.sigma = spread("sigma", sigma, (len(self),))
        if not np.all(self.sigma >= 0):
            raise ValueError("sigma must not be negative or NaN")
        self.clock = clock or Clock()
        self.unit_given = unit_given
        self.source = source
        self.warnings = tuple(warnings)
        self.layout = layout or FileLayout()

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"<AidLog of {len(self)} readings from {self.source or 'arrays'}>"

    def write(self, path: FilePath, sensor: Aid) -> None:
        """Writes certinav's own CSV table for the option `wheel`, `heading` or `baro`."""
        writers = {
            "wheel": _core.write_wheel,
            "heading": _core.write_heading,
            "baro": _core.write_baro,
        }
        if sensor not in writers:
            raise ValueError("sensor must be 'wheel', 'heading' or 'baro'")
        writers[sensor](self, path_text("path", path))


def _covariance(
    name: str, sigma: ArrayLike | None, covariance: ArrayLike | None, count: int
) -> Floats:
    if covariance is None:
        sigmas = spread(f"{name}_sigma", 0.0 if sigma is None else sigma, (count, 3))
        if not np.all(sigmas >= 0):
            raise ValueError(f"{name}_sigma must not be negative or NaN")
        return diagonal_matrices(sigmas**2)
    if sigma is not None:
        raise ValueError(f"give {name}_sigma or {name}_covariance, not both")
    matrices = as_floats(f"{name}_covariance", covariance)
    if matrices.shape == (3, 3):
        matrices = np.tile(matrices, (count, 1, 1))
    return shaped(f"{name}_covariance", matrices, (count, 3, 3))


def _quality(quality: ArrayLike, count: int) -> NDArray[np.uint8]:
    values = spread("quality", quality, (count,))
    if not np.isin(values, list(Quality)).all():
        raise ValueError("quality must hold values of certinav.Quality")
    return values.astype(np.uint8)
