"""The raw messages in the files of a ROS bag."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Protocol

import zstandard
from rosbags import rosbag1, rosbag2
from rosbags.interfaces import Connection, MessageDefinitionFormat

from .bag_scan import Channel, Message, scan_mcap, scan_ros1
from .formats import Format, Part

# The libraries meet damaged bytes with errors of every kind, from assertions to decoding errors,
# hence the broad handlers here.

_SUFFIXES = {Format.ROS1: ".bag", Format.MCAP: ".mcap", Format.SQLITE: ".db3"}


class BagFile(Protocol):
    """One file of a bag."""

    counts: Counter[Channel]
    damage: str  # what could not be read, if anything

    def messages(self, topics: Collection[str]) -> Iterator[Message]: ...


@contextmanager
def open_bag(parts: list[Part]) -> Iterator[list[BagFile]]:
    """Opens each part by its index or, failing that, from its start."""
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory(prefix="certinav-")))
        yield [
            _open_part(part, scratch / f"{number}{_SUFFIXES[part.format]}", stack)
            for number, part in enumerate(parts)
        ]


def _open_part(part: Part, alias: Path, stack: ExitStack) -> BagFile:
    """rosbags goes by a file's suffix and puts its name in a URI, so it gets a plain alias."""
    try:
        if part.compressed:
            with part.path.open("rb") as packed, alias.open("wb") as plain:
                zstandard.ZstdDecompressor().copy_stream(packed, plain)
        else:
            alias.symlink_to(part.path.resolve())
        reader = rosbag1.Reader(alias) if part.format is Format.ROS1 else rosbag2.Reader(alias)
        reader.open()
    except Exception as error:
        if part.format is Format.SQLITE or not alias.exists():
            cause = str(error).replace(str(alias), part.path.name)
            raise ValueError(f"{part.path} cannot be read as a ROS bag: {cause}") from error
        return _ScannedFile(part, alias)
    stack.callback(reader.close)
    return _IndexedFile(part, reader)


class _IndexedFile:
    def __init__(self, part: Part, reader: rosbag1.Reader | rosbag2.Reader) -> None:
        self._name = part.path.name
        self._reader = reader
        self._channels = {link.id: _channel(link, part.format) for link in reader.connections}
        self.counts: Counter[Channel] = Counter()
        for link in reader.connections:
            self.counts[self._channels[link.id]] += link.msgcount
        self.damage = ""

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        links = [link for link in self._reader.connections if link.topic in topics]
        if not links:  # rosbags takes an empty list for all topics
            return
        try:
            for link, recorded, data in self._reader.messages(links):
                yield Message(self._channels[link.id], recorded, data)
        except Exception as error:
            self.damage = f"{self._name} is damaged, and was read only up to there ({error})"


class _ScannedFile:
    """A file with no usable index, as a recorder leaves it when it loses power."""

    def __init__(self, part: Part, alias: Path) -> None:
        self._name = part.path.name
        self._alias = alias
        self._scan = scan_ros1 if part.format is Format.ROS1 else scan_mcap
        self.damage = ""
        self.counts = Counter(message.channel for message in self._all_messages())
        if not self.counts:
            raise ValueError(f"{part.path} is damaged: none of its messages can be read")

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        return (message for message in self._all_messages() if message.channel.topic in topics)

    def _all_messages(self) -> Iterator[Message]:
        with self._alias.open("rb") as file:
            try:
                yield from self._scan(file)
            except Exception:
                self.damage = f"{self._name} is cut off or damaged, and was read only up to there"


def _channel(link: Connection, kind: Format) -> Channel:
    has_definition = link.msgdef.format is MessageDefinitionFormat.MSG
    definition = link.msgdef.data if has_definition else ""
    return Channel(link.topic, link.msgtype, definition, ros1=kind is Format.ROS1)
