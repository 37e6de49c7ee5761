"""Whole default runs, over the length of the log and the number of threads."""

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


def length(plan: Plan, folder: Path) -> Section:
    """Time and peak memory as the log grows, with a plot."""
    runs = {d: whole_run(default_drive(folder, d), folder, plan.repeats) for d in plan.durations}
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
    # In turns, so that a slow spell of the machine falls on both.
    runs = [
        whole_run({**files, "threads": count}, folder, 1) for count in 4 * plan.repeats * (1, 2)
    ]
    one, two = (min(runs[first::2], key=lambda run: run.seconds) for first in (0, 1))
    rows = [one.row("one thread"), two.row("two threads")]
    valid = one.certified and two.certified
    ratio = Ratio("Two threads: times faster than one", one.seconds / two.seconds, 1.7, valid=valid)
    return details(f"Threads, on a simulated drive of {plan.durations[0]} s", rows), [ratio]
