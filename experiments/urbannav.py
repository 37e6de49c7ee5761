"""The UrbanNav rows of the paper's two tables. Without a drive's IMU file, an IMU is simulated from
its reference trajectory, and the rows say so."""

from pathlib import Path

from experiments.common.programs import Record, shared_path
from experiments.common.recording import WINDOW_STARTS
from experiments.common.results import Results, experiment_parser
from experiments.common.urbannav import read_drive
from experiments.common.windows import (
    compare_on_windows,
    comparison_table,
    solve_windows,
    tightness_figure,
    tightness_table,
)

SIZES = ((16, 2), (24, 3))  # edges and bias blocks
REFERENCES = {"medium": "UrbanNav_TST_GT_raw.txt", "deep": "UrbanNav_whampoa.txt"}


def main() -> None:
    parser = experiment_parser("urbannav", __doc__)
    for drive, name in REFERENCES.items():
        found = shared_path(f"data/urbannav_{drive}_truth_only/{name}")
        parser.add_argument(f"--{drive}-truth", type=Path, default=found, metavar="FILE", help=name)
        parser.add_argument(
            f"--{drive}-imu", type=Path, metavar="FILE", help=f"xsense_imu_{drive}_urban1.csv"
        )
    parser.add_argument("--trials", type=int, default=200, metavar="N", help="random starts")
    arguments = parser.parse_args()
    drives = [
        read_drive(f"UrbanNav {drive}", truth, getattr(arguments, f"{drive}_imu"))
        for drive in REFERENCES
        if (truth := getattr(arguments, f"{drive}_truth"))
    ]
    if not drives:
        parser.error("give --medium-truth, --deep-truth or both")

    results = Results(arguments)
    windows: list[Record] = []
    compared: list[Record] = []
    for recording in drives:
        windows += solve_windows(results, recording, SIZES)
        compared += compare_on_windows(results, recording, WINDOW_STARTS[:2], arguments.trials)
    results.write_table("urbannav", tightness_table(windows))
    results.write_table("urbannav_local_solver", comparison_table(compared))
    results.write_figure("urbannav", tightness_figure(windows))


if __name__ == "__main__":
    main()
