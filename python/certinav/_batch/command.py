"""The command line of `certinav batch`."""

from __future__ import annotations

import argparse
import os
import re
import signal
import sys
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from tqdm import tqdm

from .. import _core
from .job import Job, make_job, resolve
from .log_list import OWN_FILE_OPTIONS, Entry, read_log_list
from .table import TABLE_NAME, Row, failed_row, write_table

_SUCCESS, _FAILURE, _BAD_INPUT, _NO_CERTIFICATE = range(4)
_INTERRUPTED = 128 + signal.SIGINT

_TABLE_INTERVAL = 2.0  # s; rewriting a long table after every log would take quadratic time
_OWN_OPTIONS = ("out", "quiet", "require-certificate")


def run_batch(arguments: Sequence[str]) -> int:
    """Returns the exit status."""
    settings = _parser().parse_args(arguments)
    try:
        rows = _run(settings)
    except (ValueError, OSError) as error:
        _tell(f"error: {error}")
        return _BAD_INPUT if isinstance(error, ValueError) else _FAILURE
    except KeyboardInterrupt:
        _tell("Interrupted. The same command will do the logs that are left.")
        sys.stderr.flush()
        os._exit(_INTERRUPTED)  # a normal exit would wait for the local worker's running logs
    if not settings.quiet:
        counts = Counter(row.status.replace("_", " ") for row in rows)
        totals = ", ".join(f"{count} {status}" for status, count in counts.most_common())
        _tell(f"{totals}. The table is {settings.out / TABLE_NAME}")
    if not all(row.has_trajectory for row in rows):
        return _FAILURE
    uncertified = any(row.status != "certified" for row in rows)
    return _NO_CERTIFICATE if settings.require_certificate and uncertified else _SUCCESS


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="certinav batch",
        description="Smooth many logs on Dask, and write one table of results. "
        "A second run does only what is missing.",
        epilog="Any option of `certinav smooth` may follow, for all the logs, "
        "or be a column of the list. Example: certinav batch logs.csv --out fleet --grade consumer",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "list",
        type=Path,
        metavar="LIST",
        help="a CSV file with the columns name, imu and gnss, "
        "or name and bag; or one bag or folder a line",
    )
    add("--out", type=Path, required=True, metavar="DIR", help="for the table and a folder a log")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--workers", type=_count, metavar="N", help="logs at once here (default: one a core)")
    where("--scheduler", metavar="ADDRESS", help="a Dask scheduler, as tcp://HOST:8786")
    add("--require-certificate", action="store_true", help="exit with 3 unless all are certified")
    add("--quiet", action="store_true", help="show only failures and warnings")
    for name, kind in _core.option_kinds("smooth").items():
        if name not in (*_OWN_OPTIONS, *OWN_FILE_OPTIONS):
            action = "store_const" if kind == "switch" else "store"
            constant = "true" if kind == "switch" else None
            add(
                f"--{name}", dest=f"--{name}", action=action, const=constant, help=argparse.SUPPRESS
            )
    # As in `smooth`, a list such as -1,0,0 is a value. argparse has no public way to say so.
    parser._negative_number_matcher = re.compile(r"-[\d.]")
    return parser


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("must be a whole number, at least 1")
    return int(text)


def _run(settings: argparse.Namespace) -> list[Row]:
    flags = {k[2:]: v for k, v in vars(settings).items() if k.startswith("--") and v is not None}
    common = resolve(flags, Path.cwd())
    entries, warnings = read_log_list(settings.list)
    for warning in warnings:
        _tell(f"warning: {warning}")
    _prepare_folder(settings.out, settings.list)

    plans = [_plan(entry, settings, common) for entry in entries]
    jobs = [plan for plan in plans if isinstance(plan, Job)]
    rows = {
        plan.name: plan if isinstance(plan, Row) else Row(plan.name, "pending") for plan in plans
    }
    for row in rows.values():
        if row.status == "failed":
            _tell(_outcome(row))
    if not settings.quiet:
        done = sum(row.has_trajectory for row in rows.values())
        _tell(f"{len(rows)} logs: {done} done earlier, {len(jobs)} to do")
    write_table(settings.out, rows.values())
    if jobs:
        from .cluster import run_jobs  # Dask is slow to import

        finished = run_jobs(jobs, settings.scheduler, settings.workers, _tell)
        _collect(finished, len(jobs), rows, settings)
    return list(rows.values())


def _prepare_folder(out: Path, log_list: Path) -> None:
    table = out / TABLE_NAME
    if table.exists() and table.samefile(log_list):
        raise ValueError(f"--out would overwrite {log_list}, the list of logs")
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"--out: cannot make the folder {out}: {error.strerror}") from error


def _plan(entry: Entry, settings: argparse.Namespace, common: dict[str, str]) -> Job | Row:
    """The work to do, or the row of a log that is done already or cannot be started."""
    try:
        job = make_job(entry, settings.list.parent, common, settings.out)
    except (ValueError, OSError) as error:
        return failed_row(entry.name, error)
    return job.finished_row() or job


def _collect(
    finished: Iterable[Row], count: int, rows: dict[str, Row], settings: argparse.Namespace
) -> None:
    """Shows progress and keeps the table current, up to an interrupt."""
    due = 0.0
    try:
        bar = tqdm(finished, total=count, unit="log", leave=False, disable=settings.quiet or None)
        for number, row in enumerate(bar, start=1):
            rows[row.name] = row
            if not settings.quiet or not row.has_trajectory:
                _tell(f"[{number}/{count}] {_outcome(row)}")
            if time.monotonic() >= due:
                write_table(settings.out, rows.values())
                due = time.monotonic() + _TABLE_INTERVAL
    finally:
        write_table(settings.out, rows.values())


def _outcome(row: Row) -> str:
    if row.has_trajectory:
        doubt = f", but do not trust it: {row.doubt}" if row.doubt else ""
        return f"{row.name}: {row.status.replace('_', ' ')} in {row.seconds:.1f} s{doubt}"
    return f"{row.name}: failed: {row.message}"


def _tell(line: str) -> None:
    tqdm.write(line, file=sys.stderr)
