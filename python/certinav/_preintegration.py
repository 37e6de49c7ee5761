"""Summing the IMU's samples between two times into one measurement."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, shaped
from ._logs import ImuLog

# Samples kept on each side of the interval, which is more than the integration looks at.
_MARGIN = 4


@dataclass(frozen=True, eq=False)
class Preintegration:
    """The IMU's motion between two times, in its axes at the first, with gravity left in.

    Attributes:
        duration: s.
        rotation: (3, 3) from the axes at the end to those at the start.
        velocity: (3,) m/s.
        position: (3,) m.
        bias_jacobian: (9, 6). Rows are rotation, velocity and position; columns are the gyro bias
            and the accelerometer bias.
        covariance: (9, 9), in the same order of rows.
        nominal_bias: (6,) the bias that was taken off the readings.
    """

    duration: float
    rotation: Floats
    velocity: Floats
    position: Floats
    bias_jacobian: Floats
    covariance: Floats
    nominal_bias: Floats


def preintegrate(
    imu: ImuLog,
    start: float,
    end: float,
    *,
    gyro_noise: float = 1e-3,
    accel_noise: float = 1e-2,
    nominal_bias: ArrayLike = (0.0,) * 6,
    hold_samples: bool = False,
) -> Preintegration:
    """Cayley pre-integration from `start` to `end`, which may fall between samples.

    Args:
        imu: Samples that are in order and cover both times.
        start: Seconds after the log's epoch.
        end: Likewise.
        gyro_noise: rad/s/sqrt(Hz).
        accel_noise: m/s^2/sqrt(Hz).
        nominal_bias: Gyro, then accelerometer.
        hold_samples: Hold each sample until the next, as the paper does, instead of following
            coning and sculling.
    """
    if not isinstance(imu, ImuLog):
        raise ValueError(f"imu must be a certinav.ImuLog, not {type(imu).__name__}")
    numbers = shaped("start, end and the noises", (start, end, gyro_noise, accel_noise), (4,))
    start, end, gyro_noise, accel_noise = numbers.tolist()
    bias = shaped("nominal_bias", nominal_bias, (6,))
    return _core.preintegrate(
        _around(imu, start, end), start, end, gyro_noise, accel_noise, bias, bool(hold_samples)
    )


def _around(imu: ImuLog, start: float, end: float) -> ImuLog:
    """The part that matters, so that a loop over a log's intervals takes linear time."""
    if not (len(imu) > 0 and imu.time[0] <= start <= end <= imu.time[-1]):
        return imu  # for the refusal to describe
    first, last = np.searchsorted(imu.time, (start, end))
    rows = slice(max(first - _MARGIN, 0), last + _MARGIN)
    if not np.all(np.diff(imu.time[rows]) >= 0):
        raise ValueError(f"the times of {imu.source} are NaN or out of order near {start} s")
    return ImuLog(
        imu.time[rows],
        imu.gyro[rows],
        imu.accel[rows],
        clock=imu.clock,
        sampling=imu.sampling,
        source=imu.source,
    )
