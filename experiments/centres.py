"""The solver writes the relaxation about a trajectory, its centre. This shows that the rounded
solution is the same about any centre, and so needs no initial guess."""

from dataclasses import replace
from pathlib import Path

from scipy.spatial.transform import Rotation

from experiments.common.case import Case
from experiments.common.programs import Record
from experiments.common.results import Results, experiment_parser
from experiments.common.track import Track
from experiments.common.twists import twist_case
from experiments.common.windows import random_starts


def centres_of(case: Case) -> dict[str, Track]:
    truth = case.truth
    half_turn = Rotation.from_euler("x", 180, degrees=True)
    return {
        "the truth": truth,
        "the truth, upside down": replace(truth, attitude=half_turn * truth.attitude),
        "identity attitudes": replace(truth, attitude=Rotation.identity(len(truth.time))),
        "random attitudes": random_starts(case, 1)[0],
    }


def solve(folder: Path, scenario: str, edges: int, sigma: float, seed: int) -> Record:
    case = twist_case(folder, scenario, edges, sigma, seed)
    centres = centres_of(case)
    records = case.solve("relax") + case.solve("relax", *centres.values())
    usual = Track.from_rows(records[0]["track"])
    rows = [
        {
            "Centre": name,
            "Cost at the centre": record["centre_cost"],
            "Bound": f"{record['lower_bound']:.7g}",
            "Rank": record["rank"],
            "Gap": record["gap"],
            "From the first row (deg)": Track.from_rows(record["track"]).attitude_error(usual),
            "From the first row (m)": Track.from_rows(record["track"]).position_error(usual),
        }
        for name, record in zip(["the local solution", *centres], records, strict=True)
    ]
    return {"rows": rows}


def main() -> None:
    results = Results(experiment_parser("centres", __doc__).parse_args())
    (record,) = results.run([{"scenario": "sick", "edges": 8, "sigma": 0.1, "seed": 0}], solve)
    results.write_table("centres", record["rows"])


if __name__ == "__main__":
    main()
