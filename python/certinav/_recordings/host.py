"""How the compiled command line hands bags and ULogs to Python."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .._logs import GnssLog, ImuLog
from . import is_recording, read_recording
from .request import Logs, Request

_TOPIC_OPTIONS = {"imu": ("imu-topic",), "gnss": ("gnss-topic", "velocity-topic")}


def read_for_options(name: str, options: Sequence[tuple[str, str]], inspecting: bool) -> Logs:
    """Reads from the file `name` each log that the options take from it, if it is a recording."""
    path, given = Path(name), dict(options)
    files = {sensor: given.get(sensor) or given.get("bag") for sensor in ("imu", "gnss")}
    sensors = [sensor for sensor, file in files.items() if file and _is_same(Path(file), path)]
    if not is_recording(path):
        _refuse_bag_options(path, sensors, given)
        return Logs(None, None)

    request = Request(
        imu="imu" in sensors,
        gnss="gnss" in sensors,
        imu_topic=given.get("imu-topic", ""),
        gnss_topic=given.get("gnss-topic", ""),
        velocity_topic=given.get("velocity-topic", ""),
        allow_missing=inspecting and not any(sensor in given for sensor in sensors),
        dated=any(file and not _is_same(Path(file), path) for file in files.values()),
    )
    imu, gnss = read_recording(path, request)
    # An empty log tells `inspect` of a missing sensor; None would send it to the table readers.
    rows, source = np.empty((0, 3)), str(path)
    if imu is None and request.imu:
        imu = ImuLog([], rows, rows, source=source, warnings=(f"{path} has no IMU topic",))
    if gnss is None and request.gnss:
        gnss = GnssLog([], rows, source=source, warnings=(f"{path} has no GNSS topic",))
    return Logs(imu, gnss)


def _is_same(one: Path, other: Path) -> bool:
    return one.resolve() == other.resolve()


def _refuse_bag_options(path: Path, sensors: list[str], given: dict[str, str]) -> None:
    if not path.exists():
        return  # the table readers say so
    for sensor in sensors:
        if sensor not in given:
            raise ValueError(
                f"--bag {path} is not a ROS bag or a PX4 ULog; other files go in --imu and --gnss"
            )
        for option in _TOPIC_OPTIONS[sensor]:
            if given.get(option, "none") != "none":
                raise ValueError(f"--{option} is for bags, and {path} is not a bag or a ULog")
