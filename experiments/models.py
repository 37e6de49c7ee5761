"""How often each IMU model certifies, and how accurate it is, as the paper's setting is loosened:
a wider bias prior, noisier fixes, no velocities and a longer log. The logs are simulated."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from experiments.common.case import EUROC_NOISE, simulated_case
from experiments.common.programs import Record
from experiments.common.results import Results, experiment_parser, grouped
from experiments.common.tables import largest, median, share, tally

MODELS: dict[str, Record] = {
    "wedge": {"model": "wedge"},
    "wedge + D1": {"model": "wedge", "constraints": "A1,B1,B2,C1,D1"},
    "body": {"model": "body"},
}
# Each sweep moves one figure away from this setting, at which the published model starts to fail.
BASE: Record = {"prior": 0.03, "fix_sigma": 0.05, "positions_only": False, "duration": 16}
SWEEPS: dict[str, tuple[str, tuple[float, ...], Record]] = {
    "Gyro bias prior (rad/s)": ("prior", (1e-4, 1e-3, 1e-2, 0.03, 0.1), {}),
    "GNSS sigma (m, m/s)": ("fix_sigma", (0.01, 0.05, 0.5, 2.0), {}),
    "Positions only: sigma (m)": ("fix_sigma", (0.05, 0.5, 2.0), {"positions_only": True}),
    "Duration (s)": ("duration", (8, 16, 32, 64), {}),
}
# The accelerometer's prior widens with the gyro's, from about the paper's to the default.
ACCEL_PRIORS = {1e-4: 0.01, 1e-3: 0.03, 1e-2: 0.1, 0.03: 0.15, 0.1: 0.2}
IMU_RATE = 1000  # Hz; fast enough for held samples to err less than their noise
SECONDS_A_BLOCK = 8


def solve(folder: Path, model: str, seed: int, setting: Record) -> Record:
    """A flight for an even seed and a drive for an odd one, with a bias drawn from the prior."""
    sigmas = (setting["prior"], ACCEL_PRIORS[setting["prior"]])
    common = {**EUROC_NOISE, "gravity": 9.81}
    simulation = common | {
        "scenario": "drive" if seed % 2 else "flight",
        "seed": seed,
        "duration": setting["duration"],
        "imu_rate": IMU_RATE,
        "bias": tuple(np.random.default_rng(seed).normal(0, np.repeat(sigmas, 3))),
        "gnss_sigma": setting["fix_sigma"],
        "gnss_velocity_sigma": setting["fix_sigma"],
        "positions_only": setting["positions_only"],
    }
    smoothing = common | {
        "plain": True,
        "gyro_bias_sigma": sigmas[0],
        "accel_bias_sigma": sigmas[1],
        "bias_blocks": setting["duration"] // SECONDS_A_BLOCK,
    }
    (record,) = simulated_case(folder, simulation, smoothing | MODELS[model]).solve("smooth")
    del record["track"]
    return record


def sweep_table(records: Sequence[Record]) -> list[Record]:
    """A cell has the runs certified, the largest gap if any is not, and the median error."""
    rows = []
    for group in grouped(records, "sweep", "value"):
        row = {"Sweep": group[0]["sweep"], "Value": group[0]["value"]}
        for runs in grouped(group, "model"):
            gap = "" if share(runs, "certified") == 1 else f" ({largest(runs, 'gap'):.1g})"
            error = median(runs, "attitude_error")
            row[runs[0]["model"]] = f"{tally(runs, 'certified')}{gap}, {error:.2f}°"
        rows.append(row)
    return rows


def sweep_figure(records: Sequence[Record]) -> Figure:
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    panels = figure.subplots(2, len(SWEEPS), sharex="col", sharey="row")
    for (rates, errors), sweep in zip(panels.T, grouped(records, "sweep"), strict=True):
        for runs, marker in zip(grouped(sweep, "model"), "s^o", strict=True):
            levels = grouped(runs, "value")
            values = [str(level[0]["value"]) for level in levels]
            style = {"marker": marker, "fillstyle": "none", "label": runs[0]["model"]}
            rates.plot(values, [100 * share(level, "certified") for level in levels], **style)
            errors.semilogy(values, [median(level, "attitude_error") for level in levels], **style)
        errors.set_xlabel(sweep[0]["sweep"])
    panels[0, 0].set_ylabel("Certified (%)")
    panels[1, 0].set_ylabel("Median attitude error (deg)")
    handles, labels = panels[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=3, frameon=False)
    return figure


def main() -> None:
    parser = experiment_parser("models", __doc__)
    parser.add_argument("--seeds", type=int, default=4, metavar="N")
    arguments = parser.parse_args()
    results = Results(arguments)
    records = []
    for seed, (sweep, (field, values, fixed)) in product(range(arguments.seeds), SWEEPS.items()):
        jobs = [
            {"model": model, "seed": seed, "setting": BASE | fixed | {field: value}}
            for value, model in product(values, MODELS)
        ]
        for record in results.run(jobs, solve):
            records.append(record | {"sweep": sweep, "value": record["setting"][field]})
    results.write_table("models", sweep_table(records))
    results.write_figure("models", sweep_figure(records))


if __name__ == "__main__":
    main()
