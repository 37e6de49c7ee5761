"""Default runs on random simulated logs. Is a certified answer ever beaten, or a sound log doubted?

Each answer meets a descent from the truth, and one from the truth with its heading wound by a whole
turn. A descent that finds a lower cost takes the answer's place, which shows in its attitudes.
"""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from experiments.common.programs import Options, Record
from experiments.common.results import Results, experiment_parser, grouped
from experiments.common.track import Track
from experiments.real_logs.runs import at_times, random_case, smooth
from experiments.real_logs.simulated import GRADES

PRIOR_SIGMAS = np.repeat([0.1, 0.2], 3)  # of the biases, rad/s and m/s^2
RESTS = 20  # one log in this many is at rest
DISTINCT = 5  # degrees of mean attitude between two minima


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


def _write_start(path: Path, truth: Track, bias: tuple[float, ...], turns: int) -> Path:
    rate = 2 * np.pi * turns / (truth.time[-1] - truth.time[0])
    winding = Rotation.from_rotvec(np.outer(rate * (truth.time - truth.time[0]), [0, 0, 1]))
    biases = np.tile(bias, (len(truth.time), 1))
    biases[:, :3] -= truth.attitude.inv().apply([0, 0, rate]).mean(axis=0)
    rows = Track(truth.time, winding * truth.attitude, truth.velocity, truth.position).rows()
    header = "time,qx,qy,qz,qw,vx,vy,vz,x,y,z,bgx,bgy,bgz,bax,bay,baz"
    np.savetxt(path, np.hstack([rows, biases]), "%.12g", ",", header=header, comments="")
    return path


def solve(folder: Path, seed: int, longest: float) -> Record:
    setting = _setting(seed, longest)
    case = random_case(folder, seed, setting)
    options = {**case.options, "threads": 1}
    run = smooth(folder, options)
    answer, summary = run.track, run.summary
    beaten = False
    for turns in (0, 1 if seed % 2 else -1):
        start = _write_start(folder / "start.csv", case.truth, setting["bias"], turns)
        other = smooth(folder, {**options, "initial": start, "no_certificate": True})
        moved = answer.attitude_error(at_times(other.track, answer.time)) > DISTINCT
        beaten = beaten or (moved and other.summary["cost"] < summary["cost"])
    error = answer.attitude_error(at_times(case.truth, answer.time))
    return {
        "fixes": "under 0.5 m" if setting["gnss_sigma"] < 0.5 else "0.5 to 8 m",
        "velocities": not setting["positions_only"],
        "certified": summary["status"] == "certified",
        "reach": (summary["proof_reach"] or {}).get("gyro_bias", 0),
        "beaten": bool(beaten),
        "doubts": summary["doubts"],
        "wrong": summary["heading_determined"] and error > 30,
    }


def _count(name: str, records: list[Record]) -> Record:
    return {
        "Fixes": name,
        "Logs": len(records),
        "Certified": sum(each["certified"] for each in records),
        "With a reach of 0.01 rad/s": sum(each["reach"] >= 0.01 for each in records),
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
