"""The paper's ablation: what each set of redundant constraints does for the wedge relaxation."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from experiments.common.programs import Record
from experiments.common.results import Results, experiment_parser, grouped
from experiments.common.tables import median, share, tally
from experiments.common.twists import twist_case

STAGES = {
    "primary": "none",
    "+ A1": "A1",
    "+ B1": "A1,B1",
    "+ B2": "A1,B1,B2",
    "+ C1": "A1,B1,B2,C1",
}
SIGMAS = (1e-4, 1e-3, 1e-2, 0.1, 0.5, 1.0, 2.0)
SCENARIOS = ("sick", "loop")


def solve(folder: Path, stage: str, scenario: str, edges: int, sigma: float, seed: int) -> Record:
    case = twist_case(folder, scenario, edges, sigma, seed)
    (record,) = case.with_options(constraints=STAGES[stage]).solve("relax")
    del record["track"]
    return record


def stage_table(records: Sequence[Record]) -> list[Record]:
    return [
        {
            "Constraints": group[0]["stage"],
            "n": group[0]["size"],
            "Rank one": tally(group, "rank_one"),
            "Certified": tally(group, "certified"),
            "Median rank": median(group, "rank"),
            "Least gap": min(record["gap"] for record in group),
            "Median gap": median(group, "gap"),
            "Relaxed over least cost": float(
                np.median([record["relaxed_cost"] / record["centre_cost"] for record in group])
            ),
        }
        for group in grouped(records, "stage")
    ]


def noise_figure(records: Sequence[Record]) -> Figure:
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    ranks, gaps, rates = figure.subplots(1, 3, sharex=True)
    for stage, marker in zip(grouped(records, "stage"), "v^sDo", strict=True):
        levels = grouped(stage, "sigma")
        style = {"marker": marker, "fillstyle": "none"}
        ranks.loglog(SIGMAS, [median(g, "rank") for g in levels], label=stage[0]["stage"], **style)
        gaps.loglog(SIGMAS, [median(g, "gap") for g in levels], **style)
        rates.semilogx(SIGMAS, [100 * share(g, "certified") for g in levels], **style)
    ranks.set_ylabel("Median numerical rank")
    gaps.set(xlabel="Noise added to each sample (rad/s, m/s²)", ylabel="Median relative gap")
    rates.set_ylabel("Certified (%)")
    figure.legend(loc="outside right center", frameon=False)
    return figure


def main() -> None:
    parser = experiment_parser("ablation", __doc__)
    parser.add_argument("--edges", type=int, default=8, metavar="K", help="16 for the repeat")
    parser.add_argument("--seeds", type=int, default=12, metavar="N")
    arguments = parser.parse_args()
    edges, seeds = arguments.edges, range(arguments.seeds)
    # Seeds change slowest, so that a run that was cut short holds a smaller, balanced ablation.
    jobs = [
        {"edges": edges, "seed": seed, "scenario": scenario, "sigma": sigma, "stage": stage}
        for seed, scenario, sigma, stage in product(seeds, SCENARIOS, SIGMAS, STAGES)
    ]
    results = Results(arguments)
    records = results.run(jobs, solve)
    results.write_table(f"ablation_{edges}", stage_table(records))
    results.write_figure(f"ablation_{edges}", noise_figure(records))


if __name__ == "__main__":
    main()
