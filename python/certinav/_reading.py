"""The readers. Each knows a format by its content, and raises ValueError rather than guess."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import cast

from . import _core
from ._logs import GnssLog, ImuLog, ImuNoise
from ._options import FilePath, OptionValue, option_texts, path_text
from ._recordings import Topic, recording_topics, require_recording
from ._recordings.host import read_logs
from ._trajectory import Trajectory


def read_imu(path: FilePath, **options: OptionValue) -> ImuLog:
    """Reads IMU samples from a table, a ROS bag or a PX4 ULog, into SI units.

    Args:
        path: The file, or a bag's folder.
        **options: The reading options of `certinav inspect --help`, with "_" for "-", such as
            `gyro_unit="deg/s"`, `imu_columns="time,gx,gy,gz,ax,ay,az"` or `imu_topic="/imu"`.
    """
    return cast(ImuLog, _read_logs(options, imu=path)[0])


def read_gnss(path: FilePath, **options: OptionValue) -> GnssLog:
    """Reads fixes from a table, RTKLIB .pos, NMEA, UBX, GPX, a ROS bag or a PX4 ULog.

    Epochs without a fix are left out. The options are as for `read_imu`.
    """
    return cast(GnssLog, _read_logs(options, gnss=path)[1])


def read_bag(path: FilePath, **options: OptionValue) -> tuple[ImuLog, GnssLog]:
    """Reads both logs from a ROS 1 bag, a ROS 2 bag or a PX4 ULog, in one pass and on one clock.

    Where there is a choice, give `imu_topic` or `gnss_topic`; `list_topics` shows them. The other
    options are as for `read_imu`.
    """
    require_recording(Path(path_text("path", path)))
    return cast(tuple[ImuLog, GnssLog], _read_logs(options, imu=path, gnss=path))


def list_topics(path: FilePath) -> list[Topic]:
    """The topics of a bag or ULog that hold IMU readings, fixes or velocities."""
    return recording_topics(Path(path_text("path", path)))


def read_trajectory(path: FilePath) -> Trajectory:
    """Reads certinav's trajectory.csv, a TUM file, or EuRoC ground truth."""
    return _core.read_trajectory(path_text("path", path))


def read_noise(path: FilePath) -> ImuNoise:
    """Reads the noise densities of a Kalibr, EuRoC or imu_utils YAML file."""
    return _core.read_noise(path_text("path", path))


def _read_logs(
    options: Mapping[str, OptionValue], **paths: FilePath
) -> tuple[ImuLog | None, GnssLog | None]:
    files = {sensor: path_text("path", path) for sensor, path in paths.items()}
    return read_logs(_core.resolve_options(option_texts("smooth", options)), files)
