"""The time that a keyframe takes on one core, in a whole certified run."""

import json
import sys
from pathlib import Path

from bench.measure import Plan, Ratio, Section, details, solver_row, whole_run
from bench.problems import plain_drive, shared_case
from bench.process import run
from experiments.common.programs import flags, shared_path

ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}


def keyframe(plan: Plan, folder: Path) -> Section:
    """Milliseconds a keyframe, and against the NumPy prototype where CERTINAV_SHARED has it."""
    recorded = shared_case("flight")
    case = recorded or plain_drive(folder, 16)
    ours = whole_run({**case.options, "threads": 1}, folder, plan.repeats)
    count = ours.summary["keyframes"]
    rows = [ours.row("certinav, whole run")]
    each = 1000 * ours.seconds / count
    ratios = [Ratio("One core: ms a keyframe", each, 80, at_most=True, valid=ours.certified)]
    if prototype := shared_path("reference/smooth.py"):
        arguments = [sys.executable, str(prototype), *flags({**case.options, "out": "prototype"})]
        theirs = run(arguments, folder, environment=ONE_THREAD)
        summary = json.loads((folder / "prototype/summary.json").read_text())
        rows.append(solver_row("NumPy prototype, whole run", theirs, summary["relative_gap"]))
        speed = theirs.seconds / ours.seconds
        ratios.append(Ratio("One core: times faster than NumPy", speed, 5, valid=ours.certified))
    source = "the `flight` case" if recorded else "simulated"
    return details(f"One core, {count} keyframes ({source})", rows), ratios
