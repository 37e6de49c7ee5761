"""From a ROS 1 or ROS 2 bag to its logs."""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from .._logs import Aid, GnssLog
from .bag_files import BagFile, open_bag
from .bag_scan import Message
from .formats import Format, find_parts
from .message_tables import aid_from, fixes_from
from .notes import Notes
from .request import Logs, Request
from .ros_aids import aid_fields, vendor_fields
from .ros_fixes import gnss_log, valid_fixes
from .ros_imu import imu_log
from .ros_messages import (
    ALSO_SERVING,
    MESSAGE_TYPES,
    RANKS,
    VENDOR_FIXES,
    can_decode,
    column_names,
    decode,
)
from .ros_velocity import add_velocities, choose_velocity_topic
from .stamps import Series, on_calendar, on_clock_of, with_usable_stamps
from .topics import Catalogue, Sensor, Topic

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
        catalogue = Catalogue(path, _topics(files), RANKS, ALSO_SERVING)
        imu_topics = _choose_imu_topics(catalogue, request) if request.imu else []
        fix_topic = velocity_topic = None
        if request.gnss:
            fix_topic = catalogue.choose("gnss", request.gnss_topic, request.allow_missing)
        if fix_topic and fix_topic.type not in VENDOR_FIXES:
            velocity_topic = choose_velocity_topic(catalogue, fix_topic, request.velocity_topic)
        aid_topics = _choose_aid_topics(catalogue, request)
        chosen = [
            topic
            for topic in (*imu_topics, fix_topic, velocity_topic, *aid_topics.values())
            if topic
        ]
        series = _read_series(path, files, chosen)
    if request.dated:
        series = {topic: on_calendar(one) for topic, one in series.items()}

    gnss = None
    if fix_topic:
        fixes = series[fix_topic] if series[fix_topic].names else valid_fixes(series[fix_topic])
        gnss = _fix_log(fixes, series[velocity_topic] if velocity_topic else None, request)
        if not request.clocks_stated:
            others = (*imu_topics, *aid_topics.values())
            series = {topic: on_clock_of(series[topic], fixes) for topic in others}
    imu = imu_log([series[topic] for topic in imu_topics]) if imu_topics else None
    aids = {
        aid: aid_from(
            aid_fields(topic, series[topic]), series[topic].notes, aid, request.aid_options
        )
        for aid, topic in aid_topics.items()
    }
    return catalogue.describe(Logs(imu, gnss, aids), _FORMAT_NAMES[parts[0].format])


def _fix_log(fixes: Series, velocities: Series | None, request: Request) -> GnssLog:
    with_velocity = request.velocity_topic != "none"
    if fixes.names:
        if with_velocity and request.velocity_topic:
            raise fixes.notes.refusal("these fixes hold their velocities; drop --velocity-topic")
        return fixes_from(vendor_fields(fixes), fixes.notes, with_velocity)
    gnss = gnss_log(fixes)
    if with_velocity:
        aligned = on_clock_of(velocities, fixes) if velocities else None
        add_velocities(gnss, fixes, aligned, required=bool(request.velocity_topic))
    return gnss


def _choose_aid_topics(catalogue: Catalogue, request: Request) -> dict[Aid, Topic]:
    chosen = {aid: catalogue.choose(aid, name) for aid, name in request.aid_topics.items()}
    return {aid: topic for aid, topic in chosen.items() if topic}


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
    collectors = {topic: _Collector(topic.sensor) for topic in topics}
    listeners = defaultdict(list)  # a topic can serve two sensors
    for topic, collector in collectors.items():
        listeners[topic.name, topic.type].append(collector)
    for file in files:
        for message in file.messages({topic.name for topic in topics}):
            for collector in listeners[message.channel.topic, message.channel.type]:
                collector.add(message)
    series = {}
    for topic in topics:
        notes = Notes(f"{path}, topic {topic.name}")
        for file in files:
            if file.damage:
                notes.add(file.damage)
        series[topic] = with_usable_stamps(collectors[topic].series(notes))
    return series


class _Collector:
    """Gathers a topic's rows compactly, since a long bag has tens of millions of them."""

    def __init__(self, sensor: Sensor) -> None:
        self._sensor = sensor
        self._names: tuple[str, ...] = ()
        self._stamps = array("q")
        self._recorded = array("q")
        self._values = array("d")
        self._undecodable = 0

    def add(self, message: Message) -> None:
        try:
            stamp, row = decode(message, self._sensor)
            self._recorded.append(message.recorded)
        except Exception:  # damaged bytes raise errors of many kinds
            self._undecodable += 1
            return
        if not self._stamps:
            self._names = column_names(message)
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
        return Series(
            np.asarray(self._stamps)[order], recorded[order], values[order], notes, self._names
        )
