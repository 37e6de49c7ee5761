"""Reading a bag from its start, with no index. Damage ends a scan with an exception."""

from __future__ import annotations

from collections.abc import Iterator
from io import BytesIO
from typing import BinaryIO, NamedTuple

from mcap import records
from mcap.stream_reader import StreamReader
from rosbags.rosbag1.reader import (
    Header,
    RecordType,
    decompressors,
    normalize,
    read_bytes,
    read_uint32,
)
from rosbags.typesys.msg import normalize_msgtype


class Channel(NamedTuple):
    """A topic as one file stores it."""

    topic: str
    type: str  # as "sensor_msgs/msg/Imu"
    definition: str  # in the .msg language; empty if the file has none
    ros1: bool  # whether messages have ROS 1's encoding instead of CDR


class Message(NamedTuple):
    channel: Channel
    recorded: int  # ns
    data: bytes


def scan_mcap(file: BinaryIO) -> Iterator[Message]:
    schemas: dict[int, records.Schema] = {}
    channels: dict[int, Channel] = {}
    for record in StreamReader(file).records:
        if isinstance(record, records.Schema):
            schemas[record.id] = record
        elif isinstance(record, records.Channel):
            schema = schemas.get(record.schema_id)
            if schema and record.message_encoding in ("cdr", "ros1"):
                channels[record.id] = Channel(
                    record.topic,
                    normalize_msgtype(schema.name),
                    schema.data.decode() if schema.encoding.endswith("msg") else "",
                    ros1=record.message_encoding == "ros1",
                )
        elif isinstance(record, records.Message) and record.channel_id in channels:
            yield Message(channels[record.channel_id], record.log_time, record.data)


def scan_ros1(file: BinaryIO) -> Iterator[Message]:
    file.readline()  # the version
    return _ros1_messages(file, {})


def _ros1_messages(stream: BinaryIO, channels: dict[int, Channel]) -> Iterator[Message]:
    """The messages of a run of records, each a header and data. A chunk is another such run."""
    while stream.read(1):
        stream.seek(-1, 1)
        header = Header.read(stream)
        kind = header.get_uint8("op")
        size = read_uint32(stream)
        if kind != RecordType.CHUNK:
            data = read_bytes(stream, size)
        elif (compression := header.get_string("compression")) == "none":
            continue  # its records follow, even in a last chunk whose size was never filled in
        else:
            data = decompressors[compression](read_bytes(stream, size))

        if kind == RecordType.CHUNK:
            yield from _ros1_messages(BytesIO(data), channels)
        elif kind == RecordType.CONNECTION:
            channels[header.get_uint32("conn")] = _ros1_channel(header, data)
        elif kind == RecordType.MSGDATA:
            yield Message(channels[header.get_uint32("conn")], header.get_time("time"), data)


def _ros1_channel(header: Header, data: bytes) -> Channel:
    fields = Header.read(BytesIO(len(data).to_bytes(4, "little") + data))
    return Channel(
        normalize(header.get_string("topic")),
        normalize_msgtype(fields.get_string("type")),
        fields.get_string("message_definition"),
        ros1=True,
    )
