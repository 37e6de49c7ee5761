"""ROS topics as the tables of wheels, a second antenna, a barometer, or a vendor's fixes."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .message_tables import Fields
from .ros_messages import QUATERNION, ReadingRow, VelocityRow
from .stamps import Series
from .topics import Topic

_STAMP = "header.stamp [ns]"


def vendor_fields(series: Series) -> Fields:
    return {_STAMP: series.stamp, **dict(zip(series.names, series.values.T, strict=True))}


def aid_fields(topic: Topic, series: Series) -> Fields:
    if series.names:
        return vendor_fields(series)
    if topic.sensor == "wheel":
        speed, variance = series.values[
            :, [VelocityRow.VELOCITY.start, VelocityRow.COVARIANCE.start]
        ].T
        return {_STAMP: series.stamp, "speed [m/s]": speed, "sigma": _sigma(variance)}
    value, sigma = series.values[:, ReadingRow.VALUE], _sigma(series.values[:, ReadingRow.VARIANCE])
    if topic.sensor == "baro":  # with no unit, since many drivers publish hPa for the defined Pa
        return {_STAMP: series.stamp, "pressure": value, "sigma": sigma}
    return {_STAMP: series.stamp, "heading [rad]": _heading(topic, series, value), "sigma": sigma}


def _sigma(variance: Floats) -> Floats:
    return np.sqrt(np.fmax(variance, 0))


def _heading(topic: Topic, series: Series, yaw: Floats) -> Floats:
    """ROS turns counter-clockwise from east, but nmea_navsat_driver passes HDT's angle as it is."""
    as_it_is = topic.type == QUATERNION and topic.name.rpartition("/")[2] == "heading"
    reading = (
        "clockwise from north, as nmea_navsat_driver has it"
        if as_it_is
        else "counter-clockwise from east"
    )
    series.notes.add(f"the yaw is read as {reading}")
    return np.mod(yaw if as_it_is else np.pi / 2 - yaw, 2 * np.pi)
