"""The paper's two tables of recorded windows: tightness, and accuracy beside a local solver."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from experiments.common.case import Case
from experiments.common.programs import Record
from experiments.common.recording import WINDOW_STARTS, Recording
from experiments.common.results import Results, grouped
from experiments.common.tables import largest, median, tally
from experiments.common.track import Track

COMPARED = {"edges": 16, "blocks": 2}
RELAXATION, FROM_TRUTH, FROM_RANDOM = "relaxation", "LM from the truth", "LM from random attitudes"
SAME_COST = 1.001  # two descents into one minimum end within this ratio


def solve_windows(
    results: Results, recording: Recording, sizes: Sequence[tuple[int, int]]
) -> list[Record]:
    """The relaxation of the four windows at each size, a pair of edges and bias blocks."""

    def solve(folder: Path, sequence: str, **window: int) -> Record:
        return recording.window(folder, **window).solve("relax")[0]

    jobs = [
        {"sequence": recording.name, "edges": edges, "blocks": blocks, "start": start}
        for edges, blocks in sizes
        for start in WINDOW_STARTS
    ]
    return results.run(jobs, solve)


def tightness_table(records: Sequence[Record]) -> list[Record]:
    return [
        {
            "Sequence": group[0]["sequence"],
            "K": group[0]["edges"],
            "M": group[0]["blocks"],
            "n": group[0]["size"],
            "Rank one": tally(group, "rank_one"),
            "Certified": tally(group, "certified"),
            "Median gap": median(group, "gap"),
            "Largest gap": largest(group, "gap"),
            "Median error (deg)": median(group, "attitude_error"),
        }
        for group in grouped(records, "sequence", "edges", "blocks")
    ]


def tightness_figure(records: Sequence[Record]) -> Figure:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    gaps, errors = figure.subplots(1, 2, sharex=True)
    for group in grouped(records, "sequence", "edges", "blocks"):
        starts = [record["start"] for record in group]
        label = "{sequence}, K = {edges}, M = {blocks}".format(**group[0])
        gaps.semilogy(starts, [record["gap"] for record in group], "o", label=label)
        errors.semilogy(starts, [record["attitude_error"] for record in group], "o")
    gaps.set(xlabel="Start of the window (s)", ylabel="Relative gap", xticks=WINDOW_STARTS)
    errors.set(xlabel="Start of the window (s)", ylabel="Mean attitude error (degrees)")
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize="small")
    return figure


def random_starts(case: Case, count: int) -> list[Track]:
    """Velocities and positions at the fixes, and a uniformly random attitude at each keyframe."""
    draws = np.random.default_rng(1).standard_normal((count, len(case.truth.time), 4))
    return [replace(case.truth, attitude=Rotation.from_quat(draw)) for draw in draws]


def compare_on_windows(
    results: Results, recording: Recording, starts: Sequence[int], trials: int
) -> list[Record]:
    """A record a solve. Only the best-known and the worst answers of a window keep their tracks."""

    def solve(folder: Path, sequence: str, start: int, trials: int) -> Record:
        case = recording.window(folder, start, **COMPARED)
        (relaxed,) = case.solve("relax")
        near, *far = case.solve("baseline", case.truth, *random_starts(case, trials))
        for record in far:
            record["missed"] = record["cost"] > SAME_COST * near["cost"]
        for record in sorted(far, key=lambda record: record["attitude_error"])[:-1]:
            del record["track"]
        runs = [relaxed | {"method": RELAXATION}, near | {"method": FROM_TRUTH}]
        return {"runs": runs + [record | {"method": FROM_RANDOM} for record in far]}

    jobs = [{"sequence": recording.name, "start": start, "trials": trials} for start in starts]
    return [
        {"sequence": window["sequence"], "start": window["start"], **run}
        for window in results.run(jobs, solve)
        for run in window["runs"]
    ]


def comparison_table(records: Sequence[Record]) -> list[Record]:
    return [
        {
            "Sequence": group[0]["sequence"],
            "Method": group[0]["method"],
            "Median (deg)": median(group, "attitude_error"),
            "Largest (deg)": largest(group, "attitude_error"),
            "Median (m)": median(group, "position_error"),
            "Largest (m)": largest(group, "position_error"),
            "Certified": tally(group, "certified") if "certified" in group[0] else "",
            "Worse minima": tally(group, "missed") if "missed" in group[0] else "",
        }
        for group in grouped(records, "sequence", "method")
    ]
