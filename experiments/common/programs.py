"""Runs the two programs of a build: the command, and the probe that looks inside the library."""

import json
import os
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from experiments.common.track import Track

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CERTINAV_BUILD", ROOT / "build")).resolve()

# Options by their flags' names, with "_" for "-". A switch is True or False.
Options = Mapping[str, Any]
Record = dict[str, Any]


def shared_path(relative: str) -> Path | None:
    """A path under CERTINAV_SHARED, the folder of public recordings, if it is there."""
    folder = os.environ.get("CERTINAV_SHARED")
    return Path(folder, relative).resolve() if folder and Path(folder, relative).exists() else None


def flags(options: Options) -> list[str]:
    def text(value: Any) -> str:
        if isinstance(value, tuple):
            return "=" + ",".join(map(str, value))
        return "" if value is True else f"={value}"

    return [
        f"--{name.replace('_', '-')}{text(value)}"
        for name, value in options.items()
        if value is not False
    ]


def command_line(program: str, task: str, options: Options) -> list[str]:
    if not (BUILD / program).exists():
        raise SystemExit(f"{BUILD / program} is missing: run `make`, or set CERTINAV_BUILD")
    return [str(BUILD / program), task, *flags(options)]


def _output_of(arguments: list[str], given: str = "") -> str:
    done = subprocess.run(arguments, input=given, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(arguments)} gave status {done.returncode}: {done.stderr}")
    return done.stdout


def certinav(command: str, options: Options) -> None:
    _output_of(command_line("certinav", command, options))


def probe(task: str, options: Options, starts: Sequence[Track] = ()) -> list[Record]:
    """A record for each start, or one for the probe's own. probe/main.cpp lists the tasks."""
    given = json.dumps([start.rows().tolist() for start in starts])
    records: list[Record] = json.loads(
        _output_of(command_line("certinav_probe", task, options), given)
    )
    return records
