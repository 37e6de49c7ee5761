"""certinav from no start against GTSAM's Levenberg-Marquardt from the truth, on logs in memory."""

from math import isclose
from pathlib import Path
from time import perf_counter

import gtsam
import numpy as np

from bench.measure import Plan, Ratio, Section, details
from bench.problems import plain_drive
from experiments.common.case import Case
from experiments.common.gtsam_smoother import bias_of, parameters_of, smooth_with_gtsam
from experiments.common.programs import Record, probe

SAMPLE_PERIOD = 0.01  # s, as in `plain_drive`


def _preintegration_seconds(case: Case) -> float:
    """GTSAM's time for as many samples, through the one loop over samples that it runs natively.
    That loop makes its own samples, so it is given the motion that is cheapest to evaluate."""
    motion = gtsam.ConstantTwistScenario(np.zeros(3), np.zeros(3))  # must outlive the runner
    bias = bias_of(case.options["bias_mean"])
    runner = gtsam.ScenarioRunner(motion, parameters_of(case.options), SAMPLE_PERIOD, bias)
    began = perf_counter()
    runner.integrate(case.truth.time[-1], bias, False)
    return perf_counter() - began


def _ours(case: Case, repeats: int, *, certificate: bool, threads: int = 1) -> Record:
    options = {**case.options, "no_certificate": not certificate, "threads": threads}
    runs = (probe("smooth", options)[0] for _ in range(repeats))
    return min(runs, key=lambda record: record["seconds"])


def local(plan: Plan, folder: Path) -> Section:
    """With and without the certificate, against GTSAM, which uses one thread."""
    case = plain_drive(folder, plan.durations[0])
    theirs = smooth_with_gtsam(case, plan.repeats)
    integration = min(_preintegration_seconds(case) for _ in range(plan.repeats))
    total = theirs.seconds + integration
    estimate = _ours(case, plan.repeats, certificate=False)
    proved = _ours(case, plan.repeats, certificate=True)
    paired = _ours(case, plan.repeats, certificate=True, threads=2)
    rows: list[Record] = [
        {"Run": name, "Seconds": seconds, "Cost": "" if cost is None else f"{cost:.2f}"}
        for name, seconds, cost in (
            ("GTSAM, pre-integration", integration, None),
            ("GTSAM, Levenberg-Marquardt", theirs.seconds, theirs.cost),
            ("certinav, estimate", estimate["seconds"], estimate["cost"]),
            ("certinav, estimate and certificate", proved["seconds"], proved["cost"]),
            ("certinav, the same on two threads", paired["seconds"], paired["cost"]),
        )
    ]
    same = isclose(estimate["cost"], theirs.cost, rel_tol=0.01)
    return details(f"GTSAM on a simulated drive of {plan.durations[0]} s", rows), [
        Ratio("Estimate: times faster than GTSAM", total / estimate["seconds"], 1, valid=same),
        Ratio(
            "Estimate and certificate: times GTSAM's time",
            proved["seconds"] / total,
            5,
            at_most=True,
            valid=same and proved["certified"],
        ),
    ]
