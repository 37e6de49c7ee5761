"""Default runs on random simulated logs. Is a certified answer ever beaten, or a sound log doubted?

Each answer meets a descent from the truth, and two from the truth with its heading wound by a whole
turn. All have the answer's noise and weights, so their exact costs are of one function.
"""

from pathlib import Path

import numpy as np

from experiments.common.programs import Options, Record, probe
from experiments.common.results import Results, experiment_parser, grouped
from experiments.real_logs.runs import at_times, random_case, smooth
from experiments.real_logs.simulated import GRADES

PRIOR_SIGMAS = np.repeat([0.1, 0.2], 3)  # of the biases, rad/s and m/s^2
RESTS = 20  # one log in this many is at rest
TOLERANCE = 0.01  # of cost; about what two descents to one minimum differ by


def _setting(seed: int, longest: float) -> Options:
    random = np.random.default_rng([seed, 1])
    sigma = np.exp(random.uniform(np.log(0.02), np.log(8)))
    return {
        "scenario": "rest" if seed % RESTS == 0 else random.choice(["drive", "flight"]),
        "duration": round(np.exp(random.uniform(np.log(30), np.log(longest)))),
        "grade": random.choice(GRADES),
        "imu_rate": 50,
        "gnss_sigma": sigma,
        "gnss_velocity_sigma": np.clip(sigma / 10, 0.02, 0.3),
        "positions_only": bool(random.integers(2)),
        "bias": tuple(1.5 * PRIOR_SIGMAS * random.uniform(-1, 1, 6)),
    }


def solve(folder: Path, seed: int, longest: float) -> Record:
    setting = _setting(seed, longest)
    case = random_case(folder, seed, setting)
    options = {**case.options, "threads": 1}
    run = smooth(folder, options)
    answer, summary = run.track, run.summary
    rivals = probe("rivals", {**options, "initial": folder / "truth.csv"})
    error = answer.attitude_error(at_times(case.truth, answer.time))
    return {
        "fixes": "under 0.5 m" if setting["gnss_sigma"] < 0.5 else "0.5 to 8 m",
        "velocities": not setting["positions_only"],
        "certified": summary["status"] == "certified",
        "reach": (summary["proof_reach"] or {}).get("gyro_bias", 0),
        "beaten": any(rival["margin"] < -TOLERANCE for rival in rivals),
        "rivals": rivals,
        "determined": summary["heading_determined"],
        "doubts": summary["doubts"],
        "wrong": summary["heading_determined"] and error > 30,
    }


def _count(name: str, records: list[Record]) -> Record:
    return {
        "Fixes": name,
        "Logs": len(records),
        "Certified": sum(each["certified"] for each in records),
        "With a reach of 0.01 rad/s": sum(each["reach"] >= 0.01 for each in records),
        "With some reach": sum(each["reach"] > 0 for each in records),
        "Certified and beaten": sum(each["certified"] and each["beaten"] for each in records),
        "Determined, and 30 deg off": sum(each["wrong"] for each in records),
        "Doubted": sum(bool(each["doubts"]) for each in records),
    }


def main() -> None:
    parser = experiment_parser("minima", __doc__)
    parser.add_argument("--logs", type=int, default=1000, metavar="N")
    parser.add_argument("--longest", type=float, default=600, metavar="S")
    arguments = parser.parse_args()
    results = Results(arguments)
    jobs = [{"seed": seed + 1, "longest": arguments.longest} for seed in range(arguments.logs)]
    records = results.run(jobs, solve)
    rows = []
    for group in grouped(records, "fixes", "velocities"):
        kind = "with velocities" if group[0]["velocities"] else "positions only"
        rows.append(_count(f"{group[0]['fixes']}, {kind}", group))
    rows.sort(key=lambda row: str(row["Fixes"]))
    results.write_table("minima", [*rows, _count("All", records)])


if __name__ == "__main__":
    main()
