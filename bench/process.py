"""Times a program, and takes its peak memory."""

import os
import re
import signal
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter


@dataclass(frozen=True)
class Finished:
    seconds: float  # by the wall clock
    megabytes: float  # peak resident memory; NaN if it was stopped
    output: str
    timed_out: bool = False
    status: int = 0

    def last_number_after(self, label: str) -> float:
        """NaN if the output has none."""
        found = re.findall(re.escape(label) + r"[\s=:]*([-+]?\d[-+.\deE]*)", self.output)
        return float(found[-1]) if found else float("nan")


def run(
    arguments: list[str],
    folder: Path,
    cap: float | None = None,
    environment: Mapping[str, str] | None = None,
) -> Finished:
    """Runs in `folder`, for at most `cap` seconds."""
    # A child's peak memory starts at its parent's, so the parent must be small: GNU time.
    usage = folder / "peak_kilobytes"
    began = perf_counter()
    with subprocess.Popen(
        ["time", "--quiet", "--format=%M", f"--output={usage}", *arguments],
        cwd=folder,
        env=os.environ | dict(environment or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as child:
        try:
            output, _ = child.communicate(timeout=cap)
        except subprocess.TimeoutExpired:
            return Finished(perf_counter() - began, float("nan"), "", timed_out=True)
        finally:
            if child.returncode is None:
                with suppress(ProcessLookupError):
                    os.killpg(child.pid, signal.SIGKILL)
    seconds = perf_counter() - began
    return Finished(seconds, int(usage.read_text()) / 1024, output, status=child.returncode)
