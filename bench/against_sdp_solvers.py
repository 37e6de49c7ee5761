"""certinav's whole run against general SDP solvers' time on the relaxation alone."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bench.measure import Plan, Ratio, Section, details, solver_row, whole_run
from bench.problems import papers_window, shared_case
from bench.sdp_peers import PEERS, try_every_form
from experiments.common.case import Case
from experiments.common.programs import probe


def _race(
    title: str, case: Case, peers: Sequence[str], target: float, plan: Plan, folder: Path
) -> Section:
    ours = whole_run(case.options, folder, plan.repeats)
    attempts = [
        attempt
        for peer in peers
        for attempt in try_every_form(peer, case, ours.summary["cost"], folder, plan.cap)
    ]
    rows = [ours.row("certinav, whole run")]
    solves = [probe("full-solve", case.options)[0] for _ in range(min(plan.repeats, 3))]
    full = min(solves, key=lambda record: record["seconds"])
    rows.append(
        {"Run": "certinav, full solve", "Seconds": full["seconds"], "MB": "", "Gap": full["gap"]}
    )
    rows += [solver_row(f"{a.peer}, {a.form}", a.finished, a.gap) for a in attempts]
    # With no success, a peer that was stopped would have needed longer than it had.
    rivals = [a for a in attempts if a.succeeded] or [a for a in attempts if a.finished.timed_out]
    best = min(rivals or attempts, key=lambda attempt: attempt.finished.seconds)
    ratio = Ratio(
        f"{title}: times faster than {best.peer if best.succeeded else ', '.join(peers)}",
        best.finished.seconds / ours.seconds,
        target,
        floor=best.finished.timed_out,
        valid=ours.certified and bool(rivals),
    )
    same_job = replace(
        ratio,
        measure=ratio.measure.replace(": times", ": the full solve, times"),
        value=best.finished.seconds / full["seconds"],
        target=1,
        valid=full["certified"] and bool(rivals),
    )
    return details(title, rows), [ratio, same_job]


def published(plan: Plan, folder: Path) -> Section:
    """The paper's smallest problem, against CSDP."""
    case = shared_case("published")
    source, case = ("the `published` case", case) if case else papers_window(folder, 8)
    return _race(f"9 keyframes ({source})", case, ["CSDP"], 30, plan, folder)


def peers(plan: Plan, folder: Path) -> Section:
    """The paper's largest problem, against the fastest of CSDP, SDPA and Clarabel."""
    source, case = papers_window(folder, plan.keyframes - 1)
    return _race(f"{plan.keyframes} keyframes ({source})", case, list(PEERS), 100, plan, folder)
