"""sensor_msgs/Imu topics as an IMU log."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._logs import ImuLog
from .ros_messages import ImuRow
from .stamps import Series, median, to_seconds

# An accelerometer that is silent for this many of its periods has a gap, which is not filled.
_LONGEST_INTERPOLATION = 5


def imu_log(topics: Sequence[Series]) -> ImuLog:
    """From one topic, or from the gyro's and the accelerometer's in that order."""
    gyro = _quantity(topics[0], ImuRow.GYRO, ImuRow.GYRO_MARKER, "angular velocity")
    accel = _quantity(topics[-1], ImuRow.ACCEL, ImuRow.ACCEL_MARKER, "acceleration")
    if len(topics) > 1:
        gyro, accel = _at_gyro_stamps(_finite(gyro), _finite(accel))
    samples = _finite(replace(gyro, values=np.hstack([gyro.values, accel.values])))
    time, clock = to_seconds(samples.stamp)
    return ImuLog(
        time,
        samples.values[:, ImuRow.GYRO],
        samples.values[:, ImuRow.ACCEL],
        clock=clock,
        source=gyro.notes.source,
        warnings=tuple(line for topic in topics for line in topic.notes.warnings),
    )


def _quantity(topic: Series, columns: slice, marker: int, name: str) -> Series:
    values = topic.values[:, columns]
    # Some drivers write -1 for "unknown covariance", so the marker alone does not condemn a topic.
    if np.all(topic.values[:, marker] == -1):
        if not np.nan_to_num(np.ptp(values, axis=0)).any():
            raise topic.notes.refusal(
                f"the messages hold no {name}. Where the two sensors have a topic each, "
                "give --imu-topic GYRO_TOPIC,ACCEL_TOPIC"
            )
        topic.notes.add(f"the {name} is marked as absent, but has values, which were used")
    return replace(topic, values=values)


def _finite(series: Series) -> Series:
    finite = np.all(np.isfinite(series.values), axis=1)
    return series.where(series.notes.keep(finite, "hold NaN or infinity"))


def _at_gyro_stamps(gyro: Series, accel: Series) -> tuple[Series, Series]:
    stamps, first_rows = np.unique(accel.stamp, return_index=True)
    if len(stamps) < 2:
        raise accel.notes.refusal("one message is too few")
    steps = np.diff(stamps)
    step_around = steps[np.clip(np.searchsorted(stamps, gyro.stamp) - 1, 0, len(steps) - 1)]
    covered = (stamps[0] <= gyro.stamp) & (gyro.stamp <= stamps[-1])
    covered &= step_around <= _LONGEST_INTERPOLATION * median(steps)
    gyro = gyro.where(gyro.notes.keep(covered, "have no acceleration near them in time"))
    columns = [
        np.interp(gyro.stamp - stamps[0], stamps - stamps[0], column)
        for column in accel.values[first_rows].T
    ]
    return gyro, replace(gyro, values=np.column_stack(columns))
