"""Whole default runs, over the length of the log and the number of threads."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from bench.measure import Plan, Ratio, Section, WholeRun, details, median_run, whole_run
from bench.problems import default_drive
from experiments.common.programs import Options, shared_path
from experiments.real_logs.recordings import RECORDINGS

MEMORY_TARGETS = {36000: 1000}  # MB, by seconds of log
STEADY = 20  # s; a longer run is timed once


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


def _in_turns(logs: dict[int, Options], plan: Plan, folder: Path) -> dict[int, WholeRun]:
    """On one thread. Medians, as only a short run can fall within a quick spell of the machine."""
    runs: dict[int, list[WholeRun]] = {key: [] for key in logs}
    for _ in range(plan.repeats):
        for key, options in logs.items():
            if not runs[key] or runs[key][0].seconds < STEADY:
                runs[key].append(whole_run({**options, "threads": 1}, folder, 1))
    return {key: median_run(each) for key, each in runs.items()}


def _growth(name: str, runs: dict[int, WholeRun]) -> list[Ratio]:
    return [
        Ratio(
            f"{long} s of log{name}: times the time of {short} s",
            runs[long].seconds / runs[short].seconds,
            1.2 * long / short,
            at_most=True,
            valid=runs[short].certified and runs[long].certified,
        )
        for short, long in pairwise(runs)
    ]


def rate(plan: Plan, folder: Path) -> Section:
    """Fixes at 200 Hz against 20 Hz."""
    duration = plan.durations[0]
    logs = {
        r: default_drive(folder / str(r), duration, imu_rate=200, gnss_rate=r) for r in (20, 200)
    }
    runs = _in_turns(logs, plan, folder)
    value, valid = runs[200].seconds / runs[20].seconds, runs[200].certified and runs[20].certified
    ratio = Ratio("200 Hz fixes: times the time of 20 Hz", value, 12, at_most=True, valid=valid)
    rows = [run.row(f"{hertz} Hz fixes") for hertz, run in runs.items()]
    return details(f"The rate of fixes, on a simulated drive of {duration} s", rows), [ratio]


def wheels(plan: Plan, folder: Path) -> Section:
    """The two shortest logs, with the car's model and wheels."""
    logs: dict[int, Options] = {}
    for duration in plan.durations[:2]:
        place = folder / str(duration)
        files = default_drive(place, duration, wheel_sigma=0.05)
        logs[duration] = {**files, "vehicle": "car", "wheel": place / "wheel.csv"}
    runs = _in_turns(logs, plan, folder)
    rows = [run.row(f"{duration} s of log") for duration, run in runs.items()]
    return details("A simulated drive with wheels", rows), _growth(" with wheels", runs)


def length(plan: Plan, folder: Path) -> Section:
    """Time and peak memory as the log grows, with a plot."""
    logs = {d: default_drive(folder / str(d), d) for d in plan.durations}
    runs = _in_turns(logs, plan, folder)
    _scaling_figure(runs).savefig(plan.out / "scaling.png", dpi=110)
    ratios = _growth("", runs)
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
    """Two threads against one, on the RTK drive where CERTINAV_SHARED has it."""
    shared = shared_path("data/rtkexplorer_drive")
    source = "the RTK drive" if shared else f"a simulated drive of {plan.durations[0]} s"
    files = (
        RECORDINGS["RTK drive"](shared.parents[1]).write(folder)
        if shared
        else default_drive(folder, plan.durations[0])
    )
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
    rounds = [(timed(1), timed(2), side_by_side()) for _ in range(plan.repeats)]
    one, two, both = (min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True))
    rows = [one.row("one thread"), two.row("two threads"), both.row("two runs of one, at once")]
    valid = one.certified and two.certified
    ratio = Ratio("Two threads: times faster than one", one.seconds / two.seconds, 1.7, valid=valid)
    return details(f"Threads, on {source}", rows), [ratio]
