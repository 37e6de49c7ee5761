"""Smooths real and simulated logs with no noise options, and prints a table for each question."""

from collections.abc import Callable
from itertools import product
from pathlib import Path

from experiments.common.programs import Record, shared_path
from experiments.common.results import Results, experiment_parser
from experiments.real_logs import against_gtsam, aids, halves, simulated, whole, withheld
from experiments.real_logs.recordings import RECORDINGS

TABLES = ("recordings", "withheld", "halves", "aids", "gtsam", "faults", "sigmas", "grades")
CONSISTENCY_LOGS = 12


def _plan(table: str, shared: Path | None) -> tuple[Callable[..., Record], list[Record]]:
    """A table's function, and the arguments of each call to it."""
    if table == "faults":
        pairs = enumerate(product(("drive", "flight"), ("given", "auto")), 1)
        jobs = [{"scenario": each, "seed": seed, "lever_arm": arm} for seed, (each, arm) in pairs]
        return simulated.with_faults, jobs
    if table == "sigmas":
        settings = simulated.SETTINGS
        return simulated.consistency, [{"setting": s, "logs": CONSISTENCY_LOGS} for s in settings]
    if table == "grades":
        return simulated.by_grade, [{"grade": grade} for grade in simulated.GRADES]
    names = [name for name in RECORDINGS if shared]
    if table == "aids":
        return aids.solve, [
            {"shared": str(shared), "question": q} for q in aids.QUESTIONS if shared
        ]
    if table in ("withheld", "halves"):
        return withheld.solve if table == "withheld" else halves.solve, [
            {"shared": str(shared), "recording": name} for name in names
        ]
    if table == "gtsam":
        names = [name for name in names if name.startswith(("EuRoC", "RTK drive"))]
    solve = against_gtsam.solve if table == "gtsam" else whole.solve
    return solve, [{"shared": str(shared), "recording": name} for name in names]


def main() -> None:
    parser = experiment_parser("real_logs", __doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument(
        "--shared",
        type=Path,
        default=shared_path("."),
        metavar="DIR",
        help="holds the recordings in data/ and formats/; CERTINAV_SHARED by default",
    )
    arguments = parser.parse_args()
    results = Results(arguments)

    def solve_job(folder: Path, table: str, **job: object) -> Record:
        return _plan(table, arguments.shared)[0](folder, **job)

    for table in arguments.tables:
        _, jobs = _plan(table, arguments.shared)
        if not jobs:
            print(f"The table `{table}` needs the public recordings: give --shared.\n")
            continue

        records = results.run([{"table": table, **job} for job in jobs], solve_job)
        results.write_table(table, [row for record in records for row in record["rows"]])


if __name__ == "__main__":
    main()
