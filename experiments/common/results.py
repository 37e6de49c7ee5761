"""An experiment's folder: its records, which a second run resumes from, its tables and figures."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure

from experiments.common.programs import BUILD, Record
from experiments.common.tables import markdown_table


def experiment_parser(name: str, description: str | None) -> ArgumentParser:
    parser = ArgumentParser(prog=f"python3 -m experiments.{name}", description=description)
    parser.add_argument("--out", type=Path, default=BUILD / "results" / name, metavar="DIR")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="solves at a time")
    parser.add_argument("--fresh", action="store_true", help="solve again what DIR already holds")
    return parser


def _key(job: Record) -> str:
    return json.dumps(job, sort_keys=True)


class Results:
    def __init__(self, arguments: Namespace) -> None:
        self._folder: Path = arguments.out
        self._workers: int = arguments.jobs
        self._folder.mkdir(parents=True, exist_ok=True)
        self._log = self._folder / "records.jsonl"
        self._log.touch()
        self._kept = {} if arguments.fresh else self._read_log()

    def _read_log(self) -> dict[str, Record]:
        kept = {}
        for line in self._log.read_text().splitlines():
            try:
                job, outcome = json.loads(line)
            except ValueError:
                continue  # blank, or cut short by an interrupt
            kept[_key(job)] = outcome
        return kept

    def run(self, jobs: Sequence[Record], solve: Callable[..., Record]) -> list[Record]:
        """Calls `solve(scratch_folder, **job)` in order for each job that has no record yet, and
        saves each outcome at once. Returns every job merged with its outcome."""

        def in_scratch(job: Record) -> Record:
            with TemporaryDirectory() as scratch:
                return solve(Path(scratch), **job)

        missing = [job for job in jobs if _key(job) not in self._kept]
        with ThreadPoolExecutor(self._workers) as pool, self._log.open("a") as log:
            outcomes = zip(missing, pool.map(in_scratch, missing), strict=True)
            try:
                for count, (job, outcome) in enumerate(outcomes, 1):
                    self._kept[_key(job)] = outcome
                    print("\n" + json.dumps([job, outcome]), end="", file=log, flush=True)
                    if sys.stderr.isatty():
                        print(f"{count} of {len(missing)} solved", end="\r", file=sys.stderr)
            finally:
                pool.shutdown(cancel_futures=True)
        return [job | self._kept[_key(job)] for job in jobs]

    def write_table(self, name: str, rows: Sequence[Record]) -> None:
        text = markdown_table(rows)
        (self._folder / f"{name}.md").write_text(text)
        print(text)

    def write_figure(self, name: str, figure: Figure) -> None:
        figure.savefig(self._folder / f"{name}.png", dpi=110)
        print(f"The figure is {self._folder / name}.png\n")


def grouped(records: Iterable[Record], *fields: str) -> list[list[Record]]:
    """The records that agree in those fields, in the order in which they first appear."""
    groups: dict[tuple[object, ...], list[Record]] = {}
    for record in records:
        groups.setdefault(tuple(record[field] for field in fields), []).append(record)
    return list(groups.values())
