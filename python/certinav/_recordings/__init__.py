"""ROS 1 bags, ROS 2 bags and PX4 ULogs, which hold both sensors under named topics."""

from __future__ import annotations

from pathlib import Path

from .formats import Format, find_parts
from .request import Logs, Request
from .topics import Topic

__all__ = [
    "Logs",
    "Request",
    "Topic",
    "is_recording",
    "read_recording",
    "recording_topics",
    "require_recording",
]

# The readers' libraries are slow to import, so each is loaded only for a file of its kind.


def is_recording(path: Path) -> bool:
    """Whether a file or folder is a bag or a ULog, by its content."""
    return bool(find_parts(path))


def read_recording(path: Path, request: Request) -> Logs:
    """Reads the requested logs in one pass."""
    if require_recording(path) is Format.ULOG:
        from .ulog import read_ulog

        return read_ulog(path, request)
    from .ros import read_ros_bag

    return read_ros_bag(path, request)


def recording_topics(path: Path) -> list[Topic]:
    """The topics that hold IMU readings, fixes, velocities or an aid."""
    if require_recording(path) is Format.ULOG:
        from .ulog import ulog_topics

        return ulog_topics(path)
    from .ros import ros_topics

    return ros_topics(path)


def require_recording(path: Path) -> Format:
    """The format of a recording. Anything else is refused."""
    parts = find_parts(path)
    if not parts:
        cause = "is not a ROS bag or a PX4 ULog" if path.exists() else "does not exist"
        raise ValueError(f"{path} {cause}")
    return parts[0].format
