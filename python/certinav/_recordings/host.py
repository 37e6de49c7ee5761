"""How the compiled command line hands bags and ULogs to Python."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from .. import _core
from .._logs import AIDS, Aid, AidLog, GnssLog, ImuLog
from . import is_recording, read_recording
from .request import Logs, Request
from .stamps import LONGEST_LATENCY, SECOND, is_date

_FILE_OPTIONS = ("imu", "gnss", "bag", "trajectory", "config", *AIDS)
_TOPIC_OPTIONS = {"imu": ("imu-topic",), "gnss": ("gnss-topic", "velocity-topic")}


def read_logs(
    options: Iterable[tuple[str, str]], files: Mapping[str, str]
) -> tuple[ImuLog | None, GnssLog | None]:
    """Reads only `files`, by sensor, whichever other files the options name."""
    reading = [pair for pair in options if pair[0] not in _FILE_OPTIONS and not _is_of_aid(pair[0])]
    return _core.read_logs([*reading, *files.items()], read_for_options)


def read_aid(options: Iterable[tuple[str, str]], sensor: Aid, file: str) -> AidLog:
    """Reads only that aid."""
    reading = [pair for pair in options if pair[0] not in _FILE_OPTIONS]
    return _core.read_aid([*reading, (sensor, file)], sensor, read_for_options)


def read_for_options(name: str, options: Sequence[tuple[str, str]], inspecting: bool) -> Logs:
    """Reads from the file `name` each log that the options take from it, if it is a recording."""
    path, given = Path(name), dict(options)
    files = {sensor: given.get(sensor) or given.get("bag") for sensor in ("imu", "gnss")}
    sensors = [sensor for sensor, file in files.items() if _is_same(file, path)]
    if not is_recording(path):
        _refuse_bag_options(path, sensors, given)
        return Logs(None, None, {})

    shifted = _has_large_offset(given)
    elsewhere = {name: Path(file) for name, file in files.items() if file and name not in sensors}
    aids = [aid for aid in AIDS if _is_same(_aid_file(aid, given), path)]
    request = Request(
        imu="imu" in sensors,
        gnss="gnss" in sensors,
        imu_topic=given.get("imu-topic", ""),
        gnss_topic=given.get("gnss-topic", ""),
        velocity_topic=given.get("velocity-topic", ""),
        aid_topics={aid: given.get(f"{aid}-topic", "") for aid in aids},
        aid_options=[pair for pair in options if _is_of_aid(pair[0])],
        allow_missing=inspecting and not any(sensor in given for sensor in sensors),
        dated=not shifted and any(_has_dates(*other, given) for other in elsewhere.items()),
        clocks_stated=shifted or "imu-time-scale" in given or "gnss-time-scale" in given,
    )
    logs = read_recording(path, request)
    # An empty log tells `inspect` of a missing sensor; None would send it to the table readers.
    rows, source = np.empty((0, 3)), str(path)
    if logs.imu is None and request.imu:
        missing = (f"{path} has no IMU topic",)
        logs = logs._replace(imu=ImuLog([], rows, rows, source=source, warnings=missing))
    if logs.gnss is None and request.gnss:
        missing = (f"{path} has no GNSS topic",)
        logs = logs._replace(gnss=GnssLog([], rows, source=source, warnings=missing))
    return logs


def _is_of_aid(option: str) -> bool:
    return option.partition("-")[0] in AIDS


def _aid_file(aid: Aid, given: Mapping[str, str]) -> str | None:
    """A topic with no file of its own is in the bag that holds the IMU."""
    if aid in given or f"{aid}-topic" not in given:
        return given.get(aid)
    return given.get("bag") or given.get("imu")


def _is_same(file: str | None, path: Path) -> bool:
    return file is not None and Path(file).resolve() == path.resolve()


def _has_large_offset(given: dict[str, str]) -> bool:
    offset = given.get("time-offset", "auto").strip().lower()
    return offset != "auto" and abs(float(offset)) * SECOND > LONGEST_LATENCY


def _has_dates(sensor: str, path: Path, given: dict[str, str]) -> bool:
    """Whether the other log tells the date. One that cannot be read twice is taken to."""
    if is_recording(path) or not path.is_file():
        return True
    logs = read_logs(given.items(), {sensor: str(path)})
    return any(log and is_date((log.clock.epoch + int(log.time[0])) * SECOND) for log in logs)


def _refuse_bag_options(path: Path, sensors: list[str], given: dict[str, str]) -> None:
    if not path.exists():
        return  # the table readers say so
    for sensor in sensors:
        if sensor not in given and not _core.holds_several_sensors(str(path)):
            raise ValueError(
                f"--bag {path} is not a ROS bag, a PX4 ULog or another log of both sensors; "
                "other files go in --imu and --gnss"
            )
        for option in _TOPIC_OPTIONS[sensor]:
            if given.get(option, "none") != "none":
                raise ValueError(f"--{option} is for bags, and {path} is not a bag or a ULog")
