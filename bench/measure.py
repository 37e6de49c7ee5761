"""What the sections share: the plan, certinav's own timing, and a ratio with its target."""

import json
from dataclasses import dataclass
from pathlib import Path

from bench.process import Finished, run
from experiments.common.programs import Options, Record, command_line
from experiments.common.tables import markdown_table

REPEAT_UNDER = 5  # s; a longer run is steady enough to time once


@dataclass(frozen=True)
class Plan:
    out: Path  # for figures
    cap: float  # s that a peer may take
    repeats: int
    durations: list[int]  # s, rising; the first serves the sections that need only one log
    keyframes: int  # of the problem that all the SDP solvers get
    release: Path | None  # the command of the release to compare with, if it is built already


@dataclass(frozen=True)
class Ratio:
    """`value` should be at least `target`, or with `at_most` no more than it."""

    measure: str
    value: float
    target: float
    at_most: bool = False
    floor: bool = False  # the peer was stopped, so the truth is larger than `value`
    valid: bool = True  # false if a run did not give the answer that the measure is about

    def row(self) -> Record:
        met = self.value <= self.target if self.at_most else self.value >= self.target
        verdict = "yes" if met else "unknown" if self.floor else "no"
        return {
            "Measure": self.measure,
            "Measured": f"over {self.value:.0f}" if self.floor else self.value,
            "Target": f"{'at most' if self.at_most else 'at least'} {self.target:g}",
            "Met": verdict if self.valid else "no valid run",
        }


@dataclass(frozen=True)
class WholeRun:
    """`certinav smooth` from its start to its exit: reading, solving and writing."""

    finished: Finished
    summary: Record

    @property
    def seconds(self) -> float:
        return self.finished.seconds

    @property
    def certified(self) -> bool:
        return bool(self.summary["status"] == "certified")

    def row(self, name: str) -> Record:
        return solver_row(name, self.finished, self.summary["relative_gap"])


def solver_row(name: str, finished: Finished, gap: float) -> Record:
    if finished.timed_out:
        return {"Run": name, "Seconds": f"stopped at {finished.seconds:.1f}", "MB": "", "Gap": ""}
    return {"Run": name, "Seconds": finished.seconds, "MB": finished.megabytes, "Gap": gap}


def median_run(runs: list[WholeRun]) -> WholeRun:
    return sorted(runs, key=lambda each: each.seconds)[len(runs) // 2]


def whole_run(options: Options, folder: Path, repeats: int) -> WholeRun:
    """The quickest of the repeats."""
    arguments = command_line("certinav", "smooth", {**options, "out": folder / "run"})
    runs = [run(arguments, folder)]
    if runs[0].status != 0:
        raise RuntimeError(f"{' '.join(arguments)} failed: {runs[0].output}")
    if runs[0].seconds < REPEAT_UNDER:
        runs += [run(arguments, folder) for _ in range(repeats - 1)]
    summary = json.loads((folder / "run/summary.json").read_text())
    return WholeRun(min(runs, key=lambda finished: finished.seconds), summary)


def details(title: str, rows: list[Record]) -> str:
    return f"## {title}\n\n{markdown_table(rows)}"


# A section's table of details, and its ratios.
Section = tuple[str, list[Ratio]]
