"""The paper's real-data table: four windows of EuRoC MH_01 at each of five sizes."""

from experiments.common.euroc import add_mh_01_argument, read_mh_01
from experiments.common.results import Results, experiment_parser
from experiments.common.windows import solve_windows, tightness_figure, tightness_table

SIZES = ((8, 1), (16, 1), (16, 2), (24, 1), (24, 3))  # edges and bias blocks


def main() -> None:
    parser = experiment_parser("mh_01", __doc__)
    add_mh_01_argument(parser)
    arguments = parser.parse_args()
    results = Results(arguments)
    records = solve_windows(results, read_mh_01(arguments.mh_01), SIZES)
    results.write_table("mh_01", tightness_table(records))
    results.write_figure("mh_01", tightness_figure(records))


if __name__ == "__main__":
    main()
