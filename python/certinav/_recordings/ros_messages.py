"""The ROS message types that are understood, each decoded to a row of numbers."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import zstandard
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from .bag_scan import Channel, Message
from .formats import ZSTD_MAGIC
from .stamps import SECOND
from .topics import Sensor

Row = tuple[float, ...]


class ImuRow:
    """The columns of an IMU topic. A marker of -1 says that the quantity is absent."""

    GYRO = slice(0, 3)
    ACCEL = slice(3, 6)
    GYRO_MARKER = 6
    ACCEL_MARKER = 7


class FixRow:
    """The columns of a GNSS topic. Velocity and covariance are east, north, up."""

    POSITION = slice(0, 3)
    STATUS = 3
    COVARIANCE_TYPE = 4
    COVARIANCE = slice(5, 14)
    VELOCITY = slice(14, 17)  # NaN in a type that has none
    HDOP = 17


class VelocityRow:
    """The columns of a velocity topic."""

    VELOCITY = slice(0, 3)
    COVARIANCE = slice(3, 12)


def _vector(vector: Any) -> Row:
    return (vector.x, vector.y, vector.z)


def _imu(message: Any) -> Row:
    return (
        *_vector(message.angular_velocity),
        *_vector(message.linear_acceleration),
        message.angular_velocity_covariance[0],
        message.linear_acceleration_covariance[0],
    )


def _fix(message: Any, velocity: Row = (math.nan,) * 3, hdop: float = 0.0) -> Row:
    return (
        message.latitude,
        message.longitude,
        message.altitude,
        message.status.status,
        message.position_covariance_type,
        *message.position_covariance,
        *velocity,
        hdop,
    )


def _extended_fix(message: Any) -> Row:
    track = math.radians(message.track) if math.isfinite(message.track) else math.nan
    velocity = (message.speed * math.sin(track), message.speed * math.cos(track), message.climb)
    return _fix(message, velocity, message.hdop)


def _bare_velocity(vector: Any) -> Row:
    return (*_vector(vector), *(0.0,) * 9)


def _twist_with_covariance(message: Any) -> Row:
    linear_block = message.twist.covariance.reshape(6, 6)[:3, :3]
    return (*_vector(message.twist.twist.linear), *linear_block.flat)


class MessageType(NamedTuple):
    sensor: Sensor
    row: Callable[[Any], Row]


EXTENDED_FIXES = frozenset({"gps_common/msg/GPSFix", "gps_msgs/msg/GPSFix"})

MESSAGE_TYPES = {
    "sensor_msgs/msg/Imu": MessageType("imu", _imu),
    "sensor_msgs/msg/NavSatFix": MessageType("gnss", _fix),
    **dict.fromkeys(EXTENDED_FIXES, MessageType("gnss", _extended_fix)),
    "geometry_msgs/msg/TwistStamped": MessageType(
        "velocity", lambda message: _bare_velocity(message.twist.linear)
    ),
    "geometry_msgs/msg/TwistWithCovarianceStamped": MessageType("velocity", _twist_with_covariance),
    "geometry_msgs/msg/Vector3Stamped": MessageType(
        "velocity", lambda message: _bare_velocity(message.vector)
    ),
}


def can_decode(channel: Channel) -> bool:
    """Standard types need no definition, which bags from before ROS 2 Iron do not store."""
    if channel.type in EXTENDED_FIXES:
        return bool(channel.definition)
    return channel.type in MESSAGE_TYPES


def decode(message: Message) -> tuple[int, Row]:
    """A message's header stamp in nanoseconds, and its row."""
    channel, _, data = message
    if not channel.ros1 and data[:4] == ZSTD_MAGIC:  # CDR begins with a zero byte
        data = zstandard.ZstdDecompressor().decompressobj().decompress(data)
    store = _typestore(channel)
    deserialize = store.deserialize_ros1 if channel.ros1 else store.deserialize_cdr
    content: Any = deserialize(data, channel.type)
    stamp = content.header.stamp
    return stamp.sec * SECOND + stamp.nanosec, MESSAGE_TYPES[channel.type].row(content)


@cache
def _standard_types(ros1: bool) -> Typestore:
    return get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)


@cache
def _typestore(channel: Channel) -> Typestore:
    if channel.type not in EXTENDED_FIXES:
        return _standard_types(channel.ros1)
    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg(channel.definition, channel.type))
    return store
