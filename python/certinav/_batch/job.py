"""One log's work, and the record that tells a later run that it is done."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from .. import _core
from .._recordings import is_recording
from .files import write_whole
from .log_list import OWN_FILE_OPTIONS, Entry
from .table import TABLE_NAME, Row, summary_row

_RECORD_NAME = "batch.json"
_RECORD_VERSION = 1
_LONGEST_FOLDER_NAME = 80

# These change how a result is got or reported, but not the result.
_INCIDENTAL_OPTIONS = ("threads", "quiet", "require-certificate")


@dataclass(frozen=True)
class Job:
    """A run of `certinav smooth`. Its paths are absolute, so that any worker can do it."""

    name: str
    folder: Path
    options: dict[str, str]

    def arguments(self) -> list[str]:
        flags = (f"--{name}={value}" for name, value in self.options.items())
        return ["smooth", *flags, f"--out={self.folder}"]

    def record(self) -> dict[str, object]:
        """What the result depends on: the options, and the sizes and dates of the inputs."""
        kinds = _core.option_kinds("smooth")
        options = {k: v for k, v in self.options.items() if k not in _INCIDENTAL_OPTIONS}
        inputs = {k: _file_states(Path(v)) for k, v in options.items() if kinds[k] == "input"}
        return {"format_version": _RECORD_VERSION, "options": options, "inputs": inputs}

    def forget(self) -> None:
        (self.folder / _RECORD_NAME).unlink(missing_ok=True)

    def remember(self, record: Mapping[str, object], seconds: float) -> None:
        write_whole(
            self.folder / _RECORD_NAME, json.dumps({**record, "seconds": seconds}, indent=2)
        )

    def seconds_if_done(self) -> float | None:
        """How long an earlier run took, if its outputs stand and nothing has changed since."""
        try:
            stored = json.loads((self.folder / _RECORD_NAME).read_bytes())
            seconds = float(stored["seconds"])
        except (OSError, ValueError, KeyError, TypeError):
            return None
        unchanged = all(stored.get(key) == value for key, value in self.record().items())
        return seconds if unchanged and (self.folder / "trajectory.csv").is_file() else None

    def finished_row(self) -> Row | None:
        """The row of such a run, if its summary can still be read."""
        seconds = self.seconds_if_done()
        row = None if seconds is None else summary_row(self.name, self.folder, seconds)
        return row if row and row.has_trajectory else None


def make_job(entry: Entry, list_folder: Path, common: Mapping[str, str], out: Path) -> Job:
    """A log's own options win over the common ones. Bad options raise ValueError."""
    folder = out.absolute() / folder_name(entry.name)
    own = resolve(entry.options, list_folder)
    if "bag" in own:
        own = {**_logs_at(Path(own.pop("bag"))), **own}
    # A configuration that was written for one log may name it, and is not to replace the list's.
    shared = {name: value for name, value in common.items() if name not in OWN_FILE_OPTIONS}
    options = {"threads": "1", **shared, **own, "quiet": "true", "require-certificate": "false"}
    for name, kind in _core.option_kinds("smooth").items():
        if kind == "output" and name in options:  # or else every log would write the same file
            options[name] = str(folder / Path(options[name]).name)
    return Job(entry.name, folder, options)


def resolve(options: Mapping[str, str], base: Path) -> dict[str, str]:
    """Checks options, makes their paths absolute, and replaces a configuration by its contents."""
    kinds = _core.option_kinds("smooth")
    pairs = [
        (
            name,
            str(base.absolute() / Path(value).expanduser())
            if kinds.get(name) == "input"
            else value,
        )
        for name, value in options.items()
    ]
    return {k: v for k, v in _core.resolve_options(pairs) if k not in ("config", "out")}


def folder_name(name: str) -> str:
    """The name itself if it is harmless; otherwise a harmless part of it, made unique by a hash."""
    plain = re.sub(r"[^\w.-]+", "_", name).strip("._-")
    plain = plain.encode()[-_LONGEST_FOLDER_NAME:].decode(errors="ignore").lstrip("._-")
    if plain == name and name.lower() != TABLE_NAME:
        return name
    return f"{plain or 'log'}-{hashlib.sha256(os.fsencode(name)).hexdigest()[:8]}"


def _logs_at(path: Path) -> dict[str, str]:
    """A folder with imu.* and gnss.* is as `certinav simulate` writes it. Any other is one log."""
    if not path.is_dir() or is_recording(path):
        return {"bag": str(path)}
    if not any(file.stem.lower() in ("imu", "gnss") for file in path.iterdir()):
        return {"bag": str(path)}
    logs = {}
    for sensor in ("imu", "gnss"):
        files = [file for file in path.iterdir() if file.stem.lower() == sensor and file.is_file()]
        if len(files) != 1:
            raise ValueError(
                f"{path} is no bag, and has {len(files)} files named {sensor}.*, not one"
            )
        logs[sensor] = str(files[0])
    return logs


def _file_states(path: Path) -> list[list[int]]:
    try:
        if path.is_dir():
            files = sorted(filter(Path.is_file, [*path.iterdir(), *path.glob("oxts/*")]))
        else:  # a file within a zip archive changes with the archive
            files = [next((outer for outer in path.parents if outer.is_file()), path)]
        return [[state.st_size, state.st_mtime_ns] for state in map(Path.stat, files)]
    except OSError:
        return []
