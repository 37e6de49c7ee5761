"""Default runs on simulated logs, each with a random mounting and gyro biases up to 0.1 rad/s."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from experiments.common.programs import Options, Record
from experiments.common.track import read_columns
from experiments.real_logs.recordings import earth_centred, local_positions
from experiments.real_logs.runs import random_case, smooth

GRADES = ("phone", "consumer", "industrial", "tactical", "navigation")
LAG = 0.2  # s
LEVER_ARM = (0.48, 0.0, 0.64)  # m
SLOW_ERRORS = {"gnss_rate": 5, "gnss_sigma": 1.5, "gnss_correlation_time": 20}
SETTINGS: dict[str, Options] = {
    "drive, 5 cm with velocities": {},
    "flight, 5 cm with velocities": {"scenario": "flight"},
    "drive, 3 m positions": {"positions_only": True, "gnss_sigma": 3},
    "drive, 1.5 m positions at 5 Hz, alike for 20 s": {"positions_only": True, **SLOW_ERRORS},
    "drive, phone grade, 30 s outage": {"grade": "phone", "outage": (50, 80)},
    "drive, navigation grade, turning Earth": {"grade": "navigation", "origin": (48, 11, 500)},
}


def with_faults(folder: Path, scenario: str, seed: int, lever_arm: str) -> Record:
    """Six outliers, an outage, an IMU gap, a lag and a lever arm that is given or estimated."""
    faults = {"outliers": 6, "outage": (100, 115), "imu_gap": (60.2, 61.5), "time_offset": LAG}
    setting = {"scenario": scenario, "duration": 180, "lever_arm": LEVER_ARM, **faults}
    case = random_case(folder, seed, setting)
    run = smooth(
        folder, {**case.options, "lever_arm": "auto" if lever_arm == "auto" else LEVER_ARM}
    )
    fixes = read_columns(case.options["gnss"], "time,x,y,z")
    at_fixes = case.truth.position[np.searchsorted(case.truth.time, fixes[:, 0])]
    outliers = set(fixes[np.linalg.norm(fixes[:, 1:] - at_fixes, axis=1) > 1.8, 0])
    rejected = set(run.summary["rejected_fixes"])
    row = {
        "Scenario": scenario,
        "Lever arm": lever_arm,
        "Outliers found": f"{len(outliers & rejected)}/{len(outliers)}",
        "Others rejected": len(rejected - outliers),
        "Lag error (ms)": 1e3 * (run.summary["time_offset"] - LAG),
        "Attitude error (deg)": run.track.attitude_error(case.truth),
        "Status": run.summary["status"],
    }
    return {"rows": [row]}


def consistency(folder: Path, setting: str, logs: int) -> Record:
    ratios = []
    for seed in range(1, logs + 1):
        case = random_case(folder, seed, SETTINGS[setting])
        run = smooth(folder, {**case.options, "no_certificate": True})
        if "origin" in SETTINGS[setting]:
            # The result's frame is at its first fix, and the truth's at the start.
            first = read_columns(case.options["gnss"], "lat,lon,height")[:1]
            origin = np.array(SETTINGS[setting]["origin"], float)
            shift = local_positions(earth_centred(first), origin)
            case = replace(case, truth=replace(case.truth, position=case.truth.position - shift))
        ratios.append(run.variance_ratios(case.truth))
    means = {name.capitalize(): float(np.mean([r[name] for r in ratios])) for name in ratios[0]}
    return {"rows": [{"Setting": setting, "Logs": logs, **means}]}


def by_grade(folder: Path, grade: str) -> Record:
    row: Record = {"Grade": grade}
    settings: dict[str, Options] = {
        "Drive": {"origin": (48, 11, 500)},
        "Flight": {"scenario": "flight"},
        "Drive, 0.5 m positions": {"positions_only": True, "gnss_sigma": 0.5},
        "Rest": {"scenario": "rest", "duration": 30},
    }
    for seed, (name, setting) in enumerate(settings.items(), 1):
        case = random_case(folder, seed, {"duration": 90, "grade": grade, **setting})
        run = smooth(folder, case.options)
        determined = run.summary["heading_determined"]
        error = f"{run.track.attitude_error(case.truth):.2g} deg" if determined else "no heading"
        row[name] = f"{run.summary['status']}, {error}"
    return {"rows": [row]}
