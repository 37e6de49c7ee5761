"""Choosing among a recording's topics."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from .._logs import FileLayout
from .request import Logs

Sensor: TypeAlias = Literal["imu", "gnss", "velocity"]

_NOUNS: dict[Sensor, str] = {"imu": "IMU", "gnss": "GNSS", "velocity": "velocity"}


@dataclass(frozen=True)
class Topic:
    """A topic of a bag or ULog that certinav can read.

    Attributes:
        name: As `imu_topic`, `gnss_topic` or `velocity_topic` takes it.
        sensor: Which of those three it can be.
        type: The type of its messages.
        count: How many messages it has.
    """

    name: str
    sensor: Sensor
    type: str
    count: int


@dataclass(frozen=True)
class Catalogue:
    """The usable topics of one recording."""

    path: Path
    topics: Sequence[Topic]
    #: Types that usually repeat a better topic, and so are chosen only when there is no other.
    second_best: frozenset[str]

    def of(self, sensor: Sensor) -> list[Topic]:
        return [topic for topic in self.topics if topic.sensor == sensor]

    def choose(self, sensor: Sensor, name: str, allow_missing: bool = False) -> Topic | None:
        """The topic of that name or, with no name, the only sensible one."""
        if name:
            return self.named(sensor, name)
        topics = self.of(sensor)
        best = [topic for topic in topics if topic.type not in self.second_best] or topics
        if len(best) > 1:
            raise ValueError(
                f"{self.path} has {len(topics)} {_NOUNS[sensor]} topics; "
                f"choose one with --{sensor}-topic:{_listing(topics)}"
            )
        if not best and not (allow_missing and self.topics):
            raise ValueError(
                f"{self.path} has no {_NOUNS[sensor]} topic; another file can be given with "
                f"--{sensor}. {self._contents()}"
            )
        return best[0] if best else None

    def named(self, sensor: Sensor, name: str) -> Topic:
        for topic in self.of(sensor):
            if topic.name.lstrip("/") == name.strip().lstrip("/"):
                return topic
        raise ValueError(
            f"{self.path} has no {_NOUNS[sensor]} topic '{name}' (--{sensor}-topic). "
            f"{self._contents()}"
        )

    def describe(self, logs: Logs, format_name: str) -> Logs:
        """Tells each log its file's format, and the topics that there are for its sensor."""
        for log, sensors in ((logs.imu, ("imu",)), (logs.gnss, ("gnss", "velocity"))):
            if log is not None:
                topics = (topic for topic in self.topics if topic.sensor in sensors)
                notes = (f"topic {one.name}: {one.type}, {one.count} messages" for one in topics)
                log.layout = FileLayout(format_name, notes=tuple(notes))
        return logs

    def _contents(self) -> str:
        if not self.topics:
            return "It holds no IMU or GNSS message of a known type."
        return f"It holds:{_listing(self.topics)}"


def _listing(topics: Sequence[Topic]) -> str:
    width = max(len(topic.name) for topic in topics)
    return "".join(
        f"\n  {topic.name:{width}}  {topic.type}, {topic.count} messages" for topic in topics
    )
