"""What is asked of a recording, and what it gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .._logs import Aid, AidLog, GnssLog, ImuLog


@dataclass(frozen=True)
class Request:
    """Which logs to read. A topic that is left empty is chosen by its message type."""

    imu: bool = True
    gnss: bool = True
    imu_topic: str = ""
    gnss_topic: str = ""
    velocity_topic: str = ""
    #: The aids to read, each with its topic.
    aid_topics: Mapping[Aid, str] = field(default_factory=dict)
    #: The options that say how to read them.
    aid_options: Sequence[tuple[str, str]] = ()
    #: Leave out a sensor that the recording lacks, instead of refusing.
    allow_missing: bool = False
    #: The other log is in a file with dates, so a clock that counts from boot will not do.
    dated: bool = False
    #: The user has said how the two clocks differ, so neither is to be moved.
    clocks_stated: bool = False


class Logs(NamedTuple):
    """A log is None when it was not asked for, or was allowed to be missing."""

    imu: ImuLog | None
    gnss: GnssLog | None
    aids: Mapping[Aid, AidLog]
