"""The ROS message types that are understood, each decoded to a row of numbers."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Iterator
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


class ReadingRow:
    """The columns of a topic of headings or pressures."""

    VALUE = 0
    VARIANCE = 1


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


def _yaw(quaternion: Any) -> float:
    """Counter-clockwise about z; NaN for the zeros that stand for no orientation."""
    w, (x, y, z) = quaternion.w, _vector(quaternion)
    return (
        math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
        if any((w, x, y, z))
        else math.nan
    )


def _imu_yaw(message: Any) -> Row:
    absent = message.orientation_covariance[0] == -1
    return (math.nan if absent else _yaw(message.orientation), message.orientation_covariance[8])


def _numbers(message: Any, prefix: str = "") -> Iterator[tuple[str, float]]:
    """The single numbers of a message by name, but for constants and the header's stamps."""
    for field in dataclasses.fields(message):
        name, value = field.name, getattr(message, field.name)
        if name.isupper() or name.startswith(("header", "timestamp")):
            continue
        if isinstance(value, int | float):
            yield prefix + name, value
        elif dataclasses.is_dataclass(value):
            yield from _numbers(value, f"{prefix}{name}.")


def _vendor_row(message: Any) -> Row:
    return tuple(value for _, value in _numbers(message))


class MessageType(NamedTuple):
    sensor: Sensor
    row: Callable[[Any], Row]


EXTENDED_FIXES = frozenset({"gps_common/msg/GPSFix", "gps_msgs/msg/GPSFix"})
VENDOR_FIXES = frozenset(
    {
        "ublox_msgs/msg/NavPVT",
        "ublox_msgs/msg/NavPVT7",
        "mavros_msgs/msg/GPSRAW",
        "px4_msgs/msg/SensorGps",
    }
)
VENDOR_HEADINGS = frozenset({"ublox_msgs/msg/NavRELPOSNED9"})
QUATERNION = "geometry_msgs/msg/QuaternionStamped"
_DEFINED_IN_BAG = EXTENDED_FIXES | VENDOR_FIXES | VENDOR_HEADINGS

RANKS = {**dict.fromkeys(EXTENDED_FIXES, 1), **dict.fromkeys(VENDOR_FIXES, 2), QUATERNION: 1}
ALSO_SERVING: dict[Sensor, frozenset[str]] = {
    "wheel": frozenset(
        {"geometry_msgs/msg/TwistStamped", "geometry_msgs/msg/TwistWithCovarianceStamped"}
    ),
    "heading": frozenset({"sensor_msgs/msg/Imu"}),
}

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
    **dict.fromkeys(VENDOR_FIXES, MessageType("gnss", _vendor_row)),
    **dict.fromkeys(VENDOR_HEADINGS, MessageType("heading", _vendor_row)),
    "nav_msgs/msg/Odometry": MessageType("wheel", _twist_with_covariance),
    QUATERNION: MessageType("heading", lambda message: (_yaw(message.quaternion), 0.0)),
    "sensor_msgs/msg/FluidPressure": MessageType(
        "baro", lambda message: (message.fluid_pressure, message.variance)
    ),
}


def can_decode(channel: Channel) -> bool:
    """Standard types need no definition, which bags from before ROS 2 Iron do not store."""
    if channel.type in _DEFINED_IN_BAG:
        return bool(channel.definition)
    return channel.type in MESSAGE_TYPES


def decode(message: Message, sensor: Sensor) -> tuple[int, Row]:
    """A message's header stamp in nanoseconds, or zero if it has none, and its row for a sensor."""
    content = _content(message)
    kind = MESSAGE_TYPES[message.channel.type]
    row = _imu_yaw if (kind.sensor, sensor) == ("imu", "heading") else kind.row
    if not hasattr(content, "header"):
        return 0, row(content)
    return content.header.stamp.sec * SECOND + content.header.stamp.nanosec, row(content)


def column_names(message: Message) -> tuple[str, ...]:
    """The names in the row of a vendor's own message; none for any other."""
    if MESSAGE_TYPES[message.channel.type].row is not _vendor_row:
        return ()
    return tuple(name for name, _ in _numbers(_content(message)))


def _content(message: Message) -> Any:
    channel, _, data = message
    if not channel.ros1 and data[:4] == ZSTD_MAGIC:  # CDR begins with a zero byte
        data = zstandard.ZstdDecompressor().decompressobj().decompress(data)
    store = _typestore(channel)
    deserialize = store.deserialize_ros1 if channel.ros1 else store.deserialize_cdr
    return deserialize(data, channel.type)


@cache
def _standard_types(ros1: bool) -> Typestore:
    return get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)


@cache
def _typestore(channel: Channel) -> Typestore:
    if channel.type not in _DEFINED_IN_BAG:
        return _standard_types(channel.ros1)
    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg(channel.definition, channel.type))
    return store
