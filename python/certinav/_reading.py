"""The readers. Each knows a format by its content, and raises ValueError rather than guess."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import cast

from . import _core
from ._logs import Aid, AidLog, GnssLog, ImuLog, ImuNoise
from ._options import FilePath, OptionValue, option_texts, path_text
from ._recordings import Topic, recording_topics, require_recording
from ._recordings.host import read_aid, read_logs
from ._trajectory import Trajectory


def read_imu(path: FilePath, **options: OptionValue) -> ImuLog:
    """Reads IMU samples from a file of any input format, a ROS bag or a PX4 ULog, into SI units.

    Args:
        path: The file, or the folder of a bag or an export.
        **options: The reading options of `certinav inspect --help`, with "_" for "-", such as
            `gyro_unit="deg/s"`, `imu_columns="time,gx,gy,gz,ax,ay,az"` or `imu_topic="/imu"`.
    """
    return cast(ImuLog, _read_logs(options, imu=path)[0])


def read_gnss(path: FilePath, **options: OptionValue) -> GnssLog:
    """Reads fixes from a file of any input format, a ROS bag or a PX4 ULog.

    Epochs without a fix are left out. The options are as for `read_imu`.
    """
    return cast(GnssLog, _read_logs(options, gnss=path)[1])


def read_wheel(path: FilePath, **options: OptionValue) -> AidLog:
    """Reads forward speeds, into m/s. The options are such as `wheel_unit="km/h"`."""
    return _read_aid("wheel", path, options)


def read_heading(path: FilePath, **options: OptionValue) -> AidLog:
    """Reads a second antenna's headings, into radians clockwise from north."""
    return _read_aid("heading", path, options)


def read_barometer(path: FilePath, **options: OptionValue) -> AidLog:
    """Reads heights in metres; a pressure becomes its height in the standard atmosphere."""
    return _read_aid("baro", path, options)


def read_bag(path: FilePath, **options: OptionValue) -> tuple[ImuLog, GnssLog]:
    """Reads both logs from a ROS 1 bag, a ROS 2 bag or a PX4 ULog, in one pass and on one clock.

    It also takes any other log of both sensors, such as ArduPilot's or a phone's zip archive.
    Where there is a choice, give `imu_topic` or `gnss_topic`; `list_topics` shows them. The other
    options are as for `read_imu`.
    """
    name = path_text("path", path)
    if not (Path(name).exists() and _core.holds_several_sensors(name)):
        require_recording(Path(name))
    return cast(tuple[ImuLog, GnssLog], _read_logs(options, imu=path, gnss=path))


def list_topics(path: FilePath) -> list[Topic]:
    """The topics of a bag or ULog that hold IMU readings, fixes, velocities or an aid."""
    return recording_topics(Path(path_text("path", path)))


def read_trajectory(path: FilePath) -> Trajectory:
    """Reads certinav's trajectory.csv, a TUM file, or EuRoC ground truth.

    What is skipped, such as a last line that is cut off, is told in a `UserWarning`.
    """
    trajectory, messages = _core.read_trajectory(path_text("path", path))
    _warn(messages)
    return trajectory


def read_noise(path: FilePath, imu_rate: float | None = None) -> ImuNoise:
    """Reads the noise densities in a YAML file of Kalibr, EuRoC, ORB-SLAM3, imu_utils or VINS.

    The figures of the last two are per sample, and become densities at `imu_rate` in Hz. With no
    rate they stay as written. A `UserWarning` says which was done.
    """
    noise, messages = _core.read_noise(path_text("path", path), imu_rate or 0.0)
    _warn(messages)
    return noise


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)


def _read_aid(sensor: Aid, path: FilePath, options: Mapping[str, OptionValue]) -> AidLog:
    resolved = _core.resolve_options(option_texts("smooth", options))
    return read_aid(resolved, sensor, path_text("path", path))


def _read_logs(
    options: Mapping[str, OptionValue], **paths: FilePath
) -> tuple[ImuLog | None, GnssLog | None]:
    files = {sensor: path_text("path", path) for sensor, path in paths.items()}
    return read_logs(_core.resolve_options(option_texts("smooth", options)), files)
