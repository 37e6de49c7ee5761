"""Whole default runs, over the length of the log and the number of threads."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from bench.measure import Plan, Ratio, Section, WholeRun, details, whole_run
from bench.problems import default_drive

MEMORY_TARGETS = {3600: 1000, 36000: 2000}  # MB, by seconds of log


def _scaling_figure(runs: dict[int, WholeRun]) -> Figure:
    durations = np.array(list(runs))
    seconds = np.array([run.seconds for run in runs.values()])
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    time, memory = figure.subplots(1, 2)
    time.loglog(durations, seconds[0] * durations / durations[0], ":", c="0.5", label="linear")
    time.loglog(durations, seconds, "o-", label="certinav")
    time.set(xlabel="Length of the log (s)", ylabel="Whole run (s)")
    time.legend(frameon=False)
    memory.semilogx(durations, [run.finished.megabytes for run in runs.values()], "o-")
    memory.set(xlabel="Length of the log (s)", ylabel="Peak memory (MB)", ylim=(0, None))
    return figure


def _median(runs: list[WholeRun]) -> WholeRun:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def length(plan: Plan, folder: Path) -> Section:
    """Time and peak memory as the log grows, with a plot."""
    logs = {d: default_drive(folder / str(d), d) for d in plan.durations}
    # Medians, as only a short run can fall wholly within a quick spell of the machine.
    rounds = [{d: whole_run(logs[d], folder, 1) for d in logs} for _ in range(plan.repeats)]
    runs = {d: _median([each[d] for each in rounds]) for d in logs}
    _scaling_figure(runs).savefig(plan.out / "scaling.png", dpi=110)
    ratios = [
        Ratio(
            f"{long} s of log: times the time of {short} s",
            runs[long].seconds / runs[short].seconds,
            1.2 * long / short,
            at_most=True,
            valid=runs[short].certified and runs[long].certified,
        )
        for short, long in pairwise(runs)
    ]
    for duration, run in runs.items():
        name, valid = f"{duration} s of log", run.certified
        if target := MEMORY_TARGETS.get(duration):
            megabytes = run.finished.megabytes
            ratios.append(Ratio(f"{name}: peak MB", megabytes, target, at_most=True, valid=valid))
        speed = duration / run.seconds
        ratios.append(Ratio(f"{name}: times faster than its duration", speed, 50, valid=valid))
    rows = [run.row(f"{duration} s of log") for duration, run in runs.items()]
    return details("Default runs on a simulated drive at 100 Hz", rows), ratios


def threads(plan: Plan, folder: Path) -> Section:
    """Two threads against one."""
    files = default_drive(folder, plan.durations[0])
    places = [folder / "first", folder / "second"]
    for place in places:
        place.mkdir()

    def timed(count: int, place: Path = folder) -> WholeRun:
        return whole_run({**files, "threads": count}, place, 1)

    def side_by_side() -> WholeRun:
        """The slower of two separate runs, which shows what this machine's second core is worth."""
        with ThreadPoolExecutor(2) as pool:
            return max(pool.map(timed, (1, 1), places), key=lambda run: run.seconds)

    # In turns, so that a slow spell of the machine falls on each.
    rounds = [(timed(1), timed(2), side_by_side()) for _ in range(8 * plan.repeats)]
    one, two, both = (min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True))
    rows = [one.row("one thread"), two.row("two threads"), both.row("two runs of one, at once")]
    valid = one.certified and two.certified
    ratio = Ratio("Two threads: times faster than one", one.seconds / two.seconds, 1.7, valid=valid)
    return details(f"Threads, on a simulated drive of {plan.durations[0]} s", rows), [ratio]
