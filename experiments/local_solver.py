"""The relaxation beside Levenberg-Marquardt on MH_01, with a picture of a flipped minimum."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from experiments.common.euroc import add_mh_01_argument, read_mh_01
from experiments.common.programs import Record
from experiments.common.recording import WINDOW_STARTS
from experiments.common.results import Results, experiment_parser
from experiments.common.track import Track
from experiments.common.windows import RELAXATION, compare_on_windows, comparison_table

VEHICLE_UP = (0.94, 0, -0.34)  # in the axes of EuRoC's IMU, which is mounted on its side


def flipped_figure(records: Sequence[Record]) -> Figure:
    """The local minimum that is most nearly upside down, beside the relaxation of its window."""

    def uprightness(record: Record) -> float:
        return float(Track.from_rows(record["track"]).attitude.apply(VEHICLE_UP)[:, 2].mean())

    flipped = min((record for record in records if "track" in record), key=uprightness)
    (relaxed,) = (r for r in records if (r["method"], r["start"]) == (RELAXATION, flipped["start"]))
    verdict = "certified" if relaxed["certified"] else "not certified"
    figure = Figure(figsize=(9, 4), layout="constrained")
    for index, record, name, colour in (
        (1, flipped, "Levenberg-Marquardt from a random start", "tab:orange"),
        (2, relaxed, f"The relaxation, {verdict}", "tab:blue"),
    ):
        track = Track.from_rows(record["track"])
        axes = figure.add_subplot(1, 2, index, projection="3d", elev=18, azim=40)
        axes.plot(*track.position.T, ".-", color="0.4")
        arrows = track.attitude.apply(VEHICLE_UP) * 0.2 * np.ptp(track.position, axis=0).max()
        axes.quiver(*track.position.T, *arrows.T, color=colour)
        axes.auto_scale_xyz(*np.vstack([track.position - arrows, track.position + arrows]).T, True)
        axes.set(xlabel="x (m)", ylabel="y (m)", zlabel="z (m)", aspect="equal")
        axes.locator_params(nbins=4)
        axes.set_title(f"{name}\n{record['attitude_error']:.1f}° from the truth", size="medium")
    figure.supxlabel(f"MH_01 from {flipped['start']} s. Arrows: the vehicle's top.", size="small")
    return figure


def main() -> None:
    parser = experiment_parser("local_solver", __doc__)
    add_mh_01_argument(parser)
    parser.add_argument("--trials", type=int, default=200, metavar="N", help="random starts")
    arguments = parser.parse_args()
    results = Results(arguments)
    recording = read_mh_01(arguments.mh_01)
    records = compare_on_windows(results, recording, WINDOW_STARTS, arguments.trials)
    results.write_table("local_solver", comparison_table(records))
    results.write_figure("flipped_minimum", flipped_figure(records))


if __name__ == "__main__":
    main()
