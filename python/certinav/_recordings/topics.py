"""Choosing among a recording's topics."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, TypeAlias

from .._logs import AidLog, GnssLog, ImuLog
from .request import Logs

Sensor: TypeAlias = Literal["imu", "gnss", "velocity", "wheel", "heading", "baro"]

_NOUNS: dict[Sensor, str] = {
    "imu": "IMU",
    "gnss": "GNSS",
    "velocity": "velocity",
    "wheel": "wheel",
    "heading": "heading",
    "baro": "barometer",
}


@dataclass(frozen=True)
class Topic:
    """A topic of a bag or ULog that certinav can read.

    Attributes:
        name: As `imu_topic`, `gnss_topic` and the like take it.
        sensor: Which of those options it is chosen for.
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
    #: Types that usually repeat a better topic have a rank above zero. The lowest is chosen.
    ranks: Mapping[str, int]
    #: The types of other sensors that serve a sensor too, when its option names them.
    also_serving: Mapping[Sensor, frozenset[str]] = field(default_factory=dict)

    def of(self, sensor: Sensor) -> list[Topic]:
        return [topic for topic in self.topics if topic.sensor == sensor]

    def choose(self, sensor: Sensor, name: str, allow_missing: bool = False) -> Topic | None:
        """The topic of that name or, with no name, the only sensible one."""
        if name:
            return self.named(sensor, name)
        topics = self.of(sensor)
        ranks = [self.ranks.get(topic.type, 0) for topic in topics]
        best = [topic for topic, rank in zip(topics, ranks, strict=True) if rank == min(ranks)]
        if len(best) > 1:
            raise ValueError(
                f"{self.path} has {len(topics)} {_NOUNS[sensor]} topics; "
                f"choose one with --{sensor}-topic:{_listing(topics)}"
            )
        if not best and not (allow_missing and self.topics):
            others = ", ".join(topic.name for topic in self._also_serving(sensor))
            named = f", or --{sensor}-topic can name one of {others}" if others else ""
            raise ValueError(
                f"{self.path} has no {_NOUNS[sensor]} topic; another file can be given with "
                f"--{sensor}{named}. {self._contents()}"
            )
        return best[0] if best else None

    def named(self, sensor: Sensor, name: str) -> Topic:
        for topic in (*self.of(sensor), *self._also_serving(sensor)):
            if topic.name.lstrip("/") == name.strip().lstrip("/"):
                return topic
        raise ValueError(
            f"{self.path} has no {_NOUNS[sensor]} topic '{name}' (--{sensor}-topic). "
            f"{self._contents()}"
        )

    def describe(self, logs: Logs, format_name: str, boot_time: float | None = None) -> Logs:
        """Tells each log its file's format, and the topics that there are for its sensor."""
        described: list[tuple[ImuLog | GnssLog | AidLog | None, tuple[Sensor, ...]]] = [
            (logs.imu, ("imu",)),
            (logs.gnss, ("gnss", "velocity")),
            *((log, (aid,)) for aid, log in logs.aids.items()),
        ]
        for log, sensors in described:
            if log is not None:
                topics = (topic for topic in self.topics if topic.sensor in sensors)
                notes = (f"topic {one.name}: {one.type}, {one.count} messages" for one in topics)
                log.layout = replace(
                    log.layout, format=format_name, notes=tuple(notes), boot_time=boot_time
                )
        return logs

    def _also_serving(self, sensor: Sensor) -> list[Topic]:
        types = self.also_serving.get(sensor, frozenset())
        return [replace(topic, sensor=sensor) for topic in self.topics if topic.type in types]

    def _contents(self) -> str:
        if not self.topics:
            return "It holds no IMU or GNSS message of a known type."
        return f"It holds:{_listing(self.topics)}"


def _listing(topics: Sequence[Topic]) -> str:
    width = max(len(topic.name) for topic in topics)
    return "".join(
        f"\n  {topic.name:{width}}  {topic.type}, {topic.count} messages" for topic in topics
    )
