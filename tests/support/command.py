"""Runs build/certinav as a user would, and reads what it writes."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pytest

ROOT = Path(__file__).resolve().parents[2]
COMMAND = ROOT / "build" / "certinav"

Argument = str | float | Path


def run(*arguments: Argument, status: int = 0, **options: Any) -> subprocess.CompletedProcess[str]:
    """Runs the command, and fails the test unless it exits with `status`."""
    done = subprocess.run(
        [COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == status, done.stderr
    return done


def logs_in(folder: Path) -> list[Argument]:
    return ["--imu", folder / "imu.csv", "--gnss", folder / "gnss.csv"]


def simulate(folder: Path, *options: Argument, duration: float = 12) -> list[Argument]:
    """Writes a short simulated drive, and returns the options that name its logs."""
    run("simulate", "--out", folder, "--duration", duration, *options)
    return logs_in(folder)


def read_summary(folder: Path) -> dict[str, Any]:
    def refuse(constant: str) -> None:
        pytest.fail(f"{constant} is not JSON")

    return dict(json.loads((folder / "summary.json").read_text(), parse_constant=refuse))


def read_table(path: Path) -> npt.NDArray[Any]:
    """A CSV file's columns by name."""
    return np.genfromtxt(path, delimiter=",", names=True)


def shared_file(relative: str) -> Path:
    """A path under CERTINAV_SHARED. Skips the test where there is none."""
    folder = os.environ.get("CERTINAV_SHARED")
    if not folder or not (Path(folder) / relative).exists():
        pytest.skip(f"set CERTINAV_SHARED to a folder that holds {relative}")
    return Path(folder) / relative
