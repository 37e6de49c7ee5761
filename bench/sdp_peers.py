"""General SDP solvers, on the relaxation that certinav exports."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from bench.process import Finished, run
from experiments.common.case import Case
from experiments.common.programs import probe

WANTED_GAP = 1e-6
# The peers divide their gaps by about twice the cost. Any less would make them work for nothing.
TOLERANCE = 0.4 * WANTED_GAP
# The probe's task that writes each form, the likelier winner first.
FORMS = {"a block a clique": "export-cliques", "one block": "export"}


def _csdp(problem: Path, cap: float) -> tuple[Finished, float]:
    # By default CSDP perturbs the objective, which moves its bound by more than the wanted gap.
    (problem.parent / "param.csdp").write_text(f"objtol={TOLERANCE}\nperturbobj=0\n")
    finished = run(["csdp", str(problem)], problem.parent, cap)
    return finished, -finished.last_number_after("Dual objective value")


def _sdpa(problem: Path, cap: float) -> tuple[Finished, float]:
    # Iterations, gap, start, search region, objective limits, three step rules, feasibility, and
    # what to print. The start is large enough for the multipliers, which SDPA needs to converge.
    values = [100, TOLERANCE, 1e5, 2.0, -1e12, 1e12, 0.1, 0.2, 0.9, 1e-7]
    values_and_formats = [*map(str, values), "NOPRINT", "NOPRINT", "NOPRINT", "%+10.16e"]
    (problem.parent / "param.sdpa").write_text("\n".join(values_and_formats) + "\n")
    arguments = ["sdpa", "-ds", str(problem), "-o", "sdpa.out", "-p", "param.sdpa"]
    finished = run([*arguments, "-numThreads", str(os.cpu_count())], problem.parent, cap)
    return finished, -finished.last_number_after("objValPrimal")


def _clarabel(problem: Path, cap: float) -> tuple[Finished, float]:
    script = Path(__file__).with_name("clarabel_solver.py")
    finished = run([sys.executable, str(script), str(problem), str(TOLERANCE)], problem.parent, cap)
    if "Solve seconds" in finished.output:  # leave out Python's start and its parsing
        finished = replace(finished, seconds=finished.last_number_after("Solve seconds"))
    return finished, -finished.last_number_after("Bound's objective")


# Each gives its run, and the lower bound that it claims.
PEERS: dict[str, Callable[[Path, float], tuple[Finished, float]]] = {
    "CSDP": _csdp,
    "SDPA": _sdpa,
    "Clarabel": _clarabel,
}


@dataclass(frozen=True)
class Attempt:
    peer: str
    form: str
    finished: Finished
    gap: float  # between its bound and the optimal cost, relative; NaN if it gave no bound

    @property
    def succeeded(self) -> bool:
        return self.gap <= WANTED_GAP


def try_every_form(peer: str, case: Case, cost: float, folder: Path, cap: float) -> list[Attempt]:
    """A form is stopped once it is slower than one that has succeeded."""
    attempts = []
    for form, task in FORMS.items():
        problem = folder / f"{task}.dat-s"
        probe(task, {**case.options, "export_sdp": problem})
        finished, bound = PEERS[peer](problem, cap)
        attempts.append(Attempt(peer, form, finished, abs(cost - bound) / max(1, cost)))
        if attempts[-1].succeeded:
            cap = min(cap, finished.seconds)
    return attempts
