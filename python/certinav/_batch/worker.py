"""What a Dask worker does with a job.

Each log gets a process of its own, so that a crash or the kernel's memory killer takes one log and
not the worker with its queue, and so that the memory is returned afterwards.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import threading
import time

from ..__main__ import main
from .job import Job
from .table import Row, failed_row, summary_row

_ATTEMPTS = 2  # for a process that is killed; one that fails by itself would fail again
_ERROR_PREFIX = "error: "


def run_job(job: Job) -> Row:
    if row := job.finished_row():  # by a worker that was lost before its result was fetched
        return row
    record = job.record()  # first, so that an input which changes meanwhile is noticed later
    job.forget()
    for _ in range(_ATTEMPTS):
        start = time.monotonic()
        status, messages = _run_child(job.arguments())
        if status >= 0:
            break
    if status < 0:
        cause = signal.strsignal(-status)
        return failed_row(job.name, f"its process was ended {_ATTEMPTS} times by a signal: {cause}")
    if status > 0:
        return failed_row(job.name, messages.rpartition(_ERROR_PREFIX)[2])
    seconds = time.monotonic() - start
    job.remember(record, seconds)
    return summary_row(job.name, job.folder, seconds)


def _run_child(arguments: list[str]) -> tuple[int, str]:
    """The child's input is a pipe that nobody writes to, and that closes only if we die."""
    lifeline, held_end = os.pipe()
    try:
        child = subprocess.run(
            [sys.executable, "-m", __name__, *arguments],
            stdin=lifeline,
            capture_output=True,
            env={**os.environ, "PYTHONSAFEPATH": "1"},  # import nothing from the current folder
            # Ctrl-C in the terminal must not look like a crash, which would be tried again.
            start_new_session=True,
            check=False,
        )
    finally:
        os.close(lifeline)
        os.close(held_end)
    return child.returncode, child.stderr.decode(errors="replace")


def _end_with_worker() -> None:
    """An orphan would race the worker that takes over its job."""
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=_end_with_worker, daemon=True).start()
    sys.exit(main())
