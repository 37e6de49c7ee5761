"""Writing the bags that the tests read."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

import certinav

EPOCH = 1_700_000_000
SECOND = 10**9
LATENCY = 3_000_000  # ns from a stamp to its recording

IMU = "sensor_msgs/msg/Imu"
FIX = "sensor_msgs/msg/NavSatFix"
EXTENDED_FIX = "gps_common/msg/GPSFix"
TWIST = "geometry_msgs/msg/TwistStamped"
TWIST_WITH_COVARIANCE = "geometry_msgs/msg/TwistWithCovarianceStamped"

_EXTENDED_FIX_FIELDS = """
std_msgs/Header header
sensor_msgs/NavSatStatus status
float64 latitude
float64 longitude
float64 altitude
float64 track
float64 speed
float64 climb
float64 hdop
float64[9] position_covariance
uint8 position_covariance_type
"""

_NAV_PVT_FIELDS = """
uint8 FIX_TYPE_3D = 3
uint32 i_tow
uint8 sec
int32 nano
uint8 fix_type
uint8 flags
int32 lon
int32 lat
int32 height
int32 h_msl
uint32 h_acc
int32 vel_n
int32 vel_e
int32 vel_d
"""


@dataclass
class Message:
    """Fields that `content` leaves out are zero. Nested ones are dictionaries."""

    topic: str
    type: str
    time: float  # s after EPOCH
    content: dict[str, Any] = field(default_factory=dict)
    stamp: int | None = None  # ns, where the header is not to tell `time`

    @property
    def nanoseconds(self) -> int:
        return EPOCH * SECOND + round(self.time * SECOND)


def xyz(vector: Any) -> dict[str, float]:
    return dict(zip("xyz", vector, strict=True))


def imu_messages(imu: certinav.ImuLog, topic: str = "/imu") -> list[Message]:
    return [
        Message(topic, IMU, time, {"angular_velocity": xyz(w), "linear_acceleration": xyz(a)})
        for time, w, a in zip(imu.time, imu.gyro, imu.accel, strict=True)
    ]


def fix_messages(gnss: certinav.GnssLog, topic: str = "/gps/fix") -> list[Message]:
    return [
        Message(
            topic,
            FIX,
            time,
            dict(zip(("latitude", "longitude", "altitude"), position, strict=True))
            | {"position_covariance": covariance.flatten(), "position_covariance_type": 3},
        )
        for time, position, covariance in zip(
            gnss.time, gnss.position, gnss.position_covariance, strict=True
        )
    ]


def twist_messages(times: Any, velocities: Any, topic: str = "/gps/vel") -> list[Message]:
    return [
        Message(topic, TWIST, time, {"twist": {"linear": xyz(velocity)}})
        for time, velocity in zip(times, velocities, strict=True)
    ]


def write_ros1(path: Path, messages: Sequence[Message], compression: str = "") -> Path:
    writer = rosbag1.Writer(path)
    writer.chunk_threshold = 16_000
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    store = typestore(ros1=True)
    _write(writer, store, store.serialize_ros1, messages)
    return path


def write_ros2(path: Path, messages: Sequence[Message], storage: str, mode: str = "") -> Path:
    writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
    if mode:
        writer.set_compression(rosbag2.CompressionMode[mode], rosbag2.CompressionFormat.ZSTD)
    store = typestore(ros1=False)
    _write(writer, store, store.serialize_cdr, messages)
    return path


@cache
def typestore(ros1: bool) -> Typestore:
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_JAZZY)
    store.register(get_types_from_msg(_EXTENDED_FIX_FIELDS, EXTENDED_FIX))
    store.register(get_types_from_msg(_NAV_PVT_FIELDS, "ublox_msgs/msg/NavPVT"))
    return store


def built(store: Typestore, messages: Sequence[Message]) -> Iterator[tuple[Message, object]]:
    """Each message in the order of time, with its ROS object."""
    for message in sorted(messages, key=lambda one: one.time):
        sec, nanosec = divmod(
            message.nanoseconds if message.stamp is None else message.stamp, SECOND
        )
        header = {"header": {"stamp": {"sec": sec, "nanosec": nanosec}}}
        yield message, _build(store, message.type, header | message.content)


def _write(
    writer: Any,
    store: Typestore,
    serialize: Callable[[object, str], memoryview],
    messages: Sequence[Message],
) -> None:
    with writer:
        topics = dict.fromkeys((message.topic, message.type) for message in messages)
        links = {key: writer.add_connection(*key, typestore=store) for key in topics}
        for message, content in built(store, messages):
            data = serialize(content, message.type)
            writer.write(links[message.topic, message.type], message.nanoseconds + LATENCY, data)


def _build(store: Typestore, kind: str, content: dict[str, Any]) -> object:
    values: dict[str, Any] = {}
    fields: Any = store.fielddefs[kind][1]
    for name, (node, detail) in fields:
        if node == Nodetype.NAME:
            values[name] = _build(store, detail, content.get(name, {}))
        elif node == Nodetype.ARRAY:
            values[name] = np.array(content.get(name, np.zeros(detail[1])), dtype=float)
        else:
            values[name] = content.get(name, "" if detail[0] == "string" else 0)
    return store.types[kind](**values)
