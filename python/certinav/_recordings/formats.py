"""Knowing a recording by its first bytes."""

from __future__ import annotations

from enum import Enum
from pathlib import Path
from typing import NamedTuple

import zstandard

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_HEAD_SIZE = 16


class Format(Enum):
    """Each value is how such a file begins."""

    ROS1 = b"#ROSBAG V"
    MCAP = b"\x89MCAP0\r\n"
    SQLITE = b"SQLite format 3\0"
    ULOG = b"ULog\x01\x12\x35"


class Part(NamedTuple):
    """One file of a recording."""

    path: Path
    format: Format
    compressed: bool  # as a whole, with zstd


def find_parts(path: Path) -> list[Part]:
    """The files of the recording at `path`; none if it is no recording.

    A folder is one bag split into files. Its metadata.yaml says nothing that they do not, and is
    missing after a crash, so it serves only as another name for the folder.
    """
    folder = path.parent if path.name == "metadata.yaml" and path.is_file() else path
    if not folder.is_dir():
        part = _identify(path)
        return [part] if part else []
    try:
        files = sorted(folder.iterdir())
    except OSError:
        return []
    # `rosbag reindex` and `rosbag compress` leave the old file beside the new, as NAME.orig.bag.
    parts = (_identify(file) for file in files if ".orig" not in file.suffixes)
    return [part for part in parts if part and part.format is not Format.ULOG]


def _identify(path: Path) -> Part | None:
    if not path.is_file():  # reading a pipe would take bytes from its own reader
        return None
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_SIZE)
            compressed = head.startswith(ZSTD_MAGIC)
            if compressed:
                file.seek(0)
                head = zstandard.ZstdDecompressor().stream_reader(file).read(_HEAD_SIZE)
    except (OSError, zstandard.ZstdError):
        return None
    kinds = set(Format) - {Format.ULOG} if compressed else set(Format)
    return next(
        (Part(path, kind, compressed) for kind in kinds if head.startswith(kind.value)), None
    )
