"""From a ROS 1 or ROS 2 bag to the two logs."""

from __future__ import annotations

from array import array
from collections import Counter
from pathlib import Path

import numpy as np

from .bag_files import BagFile, open_bag
from .bag_scan import Message
from .formats import Format, find_parts
from .notes import Notes
from .request import Logs, Request
from .ros_fixes import gnss_log, valid_fixes
from .ros_imu import imu_log
from .ros_messages import EXTENDED_FIXES, MESSAGE_TYPES, can_decode, decode
from .ros_velocity import add_velocities, choose_velocity_topic
from .stamps import Series, on_calendar, on_clock_of, with_usable_stamps
from .topics import Catalogue, Topic

_FORMAT_NAMES = {
    Format.ROS1: "ROS 1 bag",
    Format.MCAP: "ROS bag (MCAP)",
    Format.SQLITE: "ROS 2 bag (SQLite)",
}


def ros_topics(path: Path) -> list[Topic]:
    with open_bag(find_parts(path)) as files:
        return _topics(files)


def read_ros_bag(path: Path, request: Request) -> Logs:
    parts = find_parts(path)
    with open_bag(parts) as files:
        catalogue = Catalogue(path, _topics(files), second_best=EXTENDED_FIXES)
        imu_topics = _choose_imu_topics(catalogue, request) if request.imu else []
        fix_topic = velocity_topic = None
        if request.gnss:
            fix_topic = catalogue.choose("gnss", request.gnss_topic, request.allow_missing)
        if fix_topic:
            velocity_topic = choose_velocity_topic(catalogue, fix_topic, request.velocity_topic)
        chosen = [topic for topic in (*imu_topics, fix_topic, velocity_topic) if topic]
        series = _read_series(path, files, chosen)
    if request.dated:
        series = {topic: on_calendar(one) for topic, one in series.items()}

    readings = [series[topic] for topic in imu_topics]
    gnss = None
    if fix_topic:
        fixes = valid_fixes(series[fix_topic])
        gnss = gnss_log(fixes)
        if request.velocity_topic != "none":
            velocities = on_clock_of(series[velocity_topic], fixes) if velocity_topic else None
            add_velocities(gnss, fixes, velocities, required=bool(request.velocity_topic))
        if not request.clocks_stated:
            readings = [on_clock_of(one, fixes) for one in readings]
    logs = Logs(imu_log(readings) if readings else None, gnss)
    return catalogue.describe(logs, _FORMAT_NAMES[parts[0].format])


def _topics(files: list[BagFile]) -> list[Topic]:
    counts: Counter[tuple[str, str]] = Counter()
    for file in files:
        for channel, count in file.counts.items():
            if count > 0 and can_decode(channel):
                counts[channel.topic, channel.type] += count
    return [
        Topic(name, MESSAGE_TYPES[kind].sensor, kind, count)
        for (name, kind), count in sorted(counts.items())
    ]


def _choose_imu_topics(catalogue: Catalogue, request: Request) -> list[Topic]:
    """One topic, or the gyro's and the accelerometer's."""
    names = request.imu_topic.split(",")
    if len(names) > 2:
        raise ValueError("--imu-topic takes one topic, or the gyro's and the accelerometer's")
    topics = (catalogue.choose("imu", name, request.allow_missing) for name in names)
    return [topic for topic in topics if topic]


def _read_series(path: Path, files: list[BagFile], topics: list[Topic]) -> dict[Topic, Series]:
    collectors = {(topic.name, topic.type): _Collector() for topic in topics}
    for file in files:
        for message in file.messages({topic.name for topic in topics}):
            if collector := collectors.get((message.channel.topic, message.channel.type)):
                collector.add(message)
    series = {}
    for topic in topics:
        notes = Notes(f"{path}, topic {topic.name}")
        for file in files:
            if file.damage:
                notes.add(file.damage)
        series[topic] = with_usable_stamps(collectors[topic.name, topic.type].series(notes))
    return series


class _Collector:
    """Gathers a topic's rows compactly, since a long bag has tens of millions of them."""

    def __init__(self) -> None:
        self._stamps = array("q")
        self._recorded = array("q")
        self._values = array("d")
        self._undecodable = 0

    def add(self, message: Message) -> None:
        try:
            stamp, row = decode(message)
            self._recorded.append(message.recorded)
        except Exception:  # damaged bytes raise errors of many kinds
            self._undecodable += 1
            return
        self._stamps.append(stamp)
        self._values.extend(row)

    def series(self, notes: Notes) -> Series:
        """The rows in the order of their recording, whatever the order of the bag's files."""
        if not self._stamps:
            raise notes.refusal("the bag is damaged, and none of these messages can be decoded")
        if self._undecodable:
            notes.add(f"{self._undecodable} messages cannot be decoded, and were skipped")
        recorded = np.asarray(self._recorded)
        order = np.argsort(recorded, kind="stable")
        values = np.asarray(self._values).reshape(len(order), -1)
        return Series(np.asarray(self._stamps)[order], recorded[order], values[order], notes)
