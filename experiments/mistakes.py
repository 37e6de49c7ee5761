"""Puts each kind of mistake into every recording and into simulated logs, and counts the outcomes.

The right answer is that of the same log with no mistake. Recordings are cut to three minutes.
"""

import re
import shlex
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from experiments.common.case import IMU_COLUMNS
from experiments.common.programs import Options, Record, shared_path
from experiments.common.results import Results, experiment_parser, grouped
from experiments.common.track import Array, Track, read_columns
from experiments.real_logs.recordings import RECORDINGS, Log
from experiments.real_logs.runs import Run, at_times, random_case, smooth

LONGEST = 180  # s
ORIGIN = (47.3, 8.5, 400)
SIMULATED: dict[str, Options] = {
    "drive, RTK": {"gnss_sigma": 0.02},
    "flight, RTK positions": {"scenario": "flight", "gnss_sigma": 0.02, "positions_only": True},
    "drive, 1.5 m": {"gnss_sigma": 1.5, "gnss_velocity_sigma": 0.1},
    "drive, 5 m positions": {"gnss_sigma": 5, "positions_only": True},
    "flight, 3 m": {"scenario": "flight", "gnss_sigma": 3, "gnss_velocity_sigma": 0.2},
}
GYRO, ACCEL = slice(1, 4), slice(4, 7)
Spoiler = Callable[[Log], Log | None]  # None where the log cannot have the mistake


def _scaled(columns: slice | list[int], factor: float) -> Spoiler:
    def spoil(log: Log) -> Log:
        imu = log.imu.copy()
        imu[:, columns] *= factor
        return replace(log, imu=imu)

    return spoil


def _restamped(change: Callable[[Array], Array]) -> Spoiler:
    def spoil(log: Log) -> Log:
        imu = log.imu.copy()
        imu[:, 0] = imu[0, 0] + change(imu[:, 0] - imu[0, 0])
        return replace(log, imu=imu)

    return spoil


def _recoded(change: Callable[[Array], Array], names: str = "lat,lon,height") -> Spoiler:
    def spoil(log: Log) -> Log | None:
        if "lat" not in log.fix_columns:
            return None
        fixes = log.fixes.copy()
        fixes[:, 1:3] = change(fixes[:, 1:3])
        columns = log.fix_columns.replace("lat,lon,height", names)
        return replace(log, fixes=fixes, fix_columns=columns)

    return spoil


def _of_another_run(log: Log) -> Log:
    imu = log.imu.copy()
    imu[:, 1:] = np.roll(imu[::-1, 1:], len(imu) // 3, axis=0)
    return replace(log, imu=imu)


# Each with what its doubt must say first.
MISTAKES: dict[str, tuple[Spoiler, str]] = {
    "gyro in deg/s": (_scaled(GYRO, 180 / np.pi), "deg/s"),
    "accelerometer in mg": (_scaled(ACCEL, 1000 / 9.80665), "mg"),
    "gyro reads half": (_scaled(GYRO, 0.5), "gyro's scale"),
    "accelerometer reads 1.5 times": (_scaled(ACCEL, 1.5), "accel.*scale"),
    "gravity flipped": (_scaled(ACCEL, -1), "flipped|mirrored"),
    "one axis mirrored": (_scaled([2, 5], -1), "flipped|mirrored"),
    "gyro of zeros": (_scaled(GYRO, 0), "gyro is constant"),
    "one axis of zeros": (_scaled([4], 0), "stuck"),
    "clock 18 s off": (_restamped(lambda time: time - 18), "clock"),
    "clock 4 % fast": (_restamped(lambda time: 1.04 * time), "rate"),
    "clock steps by 3 s": (_restamped(lambda time: time + 3 * (time > time[-1] / 2)), "step|jump"),
    "radians": (_recoded(np.radians), "radians"),
    "ddmm.mmmm": (_recoded(lambda x: 100 * np.trunc(x) + 60 * np.fmod(x, 1)), "minutes"),
    "degrees as metres": (_recoded(lambda x: x, "x,y,z"), "degrees"),
    "another run": (_of_another_run, "same run"),
}


def _log(folder: Path, shared: str, name: str) -> Log:
    if name in RECORDINGS:
        log = RECORDINGS[name](Path(shared))
        end = max(log.imu[0, 0], log.fixes[0, 0]) + LONGEST
        return replace(
            log, imu=log.imu[log.imu[:, 0] < end], fixes=log.fixes[log.fixes[:, 0] < end]
        )
    setting = {"origin": ORIGIN, "imu_rate": 50, **SIMULATED[name]}
    files = random_case(folder, list(SIMULATED).index(name) + 1, setting).options
    columns = "time,lat,lon,height,sx,sy,sz"
    if "positions_only" not in setting:
        columns += ",vx,vy,vz,svx,svy,svz"
    return Log(
        read_columns(files["imu"], IMU_COLUMNS), columns, read_columns(files["gnss"], columns)
    )


def _attempt(folder: Path, options: Options) -> tuple[Run | None, str]:
    """The run, and its first doubt or its refusal."""
    try:
        run = smooth(folder, {**options, "no_certificate": True, "threads": 1})
    except RuntimeError as error:
        return None, str(error).rpartition("error:")[2]
    return run, next(iter(run.summary["doubts"]), "")


def _is_right(run: Run, right: Track, right_sigmas: Array) -> bool:
    """Whether nine attitudes in ten are within five sigmas, or a degree, of the right ones."""
    track = run.track
    inside = (track.time >= right.time[0]) & (track.time <= right.time[-1])
    turn = (track.attitude * at_times(right, track.time).attitude.inv()).as_rotvec()
    theirs = np.column_stack([np.interp(track.time, right.time, x) for x in right_sigmas.T])
    allowed = np.maximum(5 * np.hypot(read_columns(run.file, "srx,sry,srz"), theirs), np.radians(1))
    return bool(np.mean((np.abs(turn) < allowed).all(axis=1)[inside]) >= 0.9)


def _advice(doubt: str) -> Options:
    found = re.search(r"give (--[a-z-]+)[ =](\S*[^\s.,])", doubt)
    return {found[1][2:].replace("-", "_"): shlex.split(found[2])[0]} if found else {}


def solve(folder: Path, shared: str, name: str, kinds: list[str]) -> Record:
    log = _log(folder, shared, name)
    sound, doubt = _attempt(folder, log.write(folder))
    if sound is None or doubt:
        raise RuntimeError(f"{name} is not trusted with no mistake in it: {doubt}")
    right = sound.track, read_columns(sound.file, "srx,sry,srz")
    rows = []
    for kind in kinds:
        spoil, cause = MISTAKES[kind]
        if (spoiled := spoil(log)) is None:
            continue
        files = spoiled.write(folder)
        run, doubt = _attempt(folder, files)
        row: Record = {"log": name, "mistake": kind, "doubt": doubt, "outcome": "doubted"}
        if run and not doubt:
            row["outcome"] = "right" if _is_right(run, *right) else "missed"
        row["named"] = row["outcome"] == "right" or bool(re.search(cause, doubt[:260]))
        if advice := _advice(doubt):
            run, doubt = _attempt(folder, {**files, **advice})
            row["advice"] = bool(run and not doubt and _is_right(run, *right))
        rows.append(row)
    return {"rows": rows}


def _count(name: str, rows: list[Record]) -> Record:
    outcomes = Counter(row["outcome"] for row in rows)
    followed = [row["advice"] for row in rows if "advice" in row]
    return {
        "Mistake": name,
        "Logs": len(rows),
        "Trusted and right": outcomes["right"],
        "Doubted": outcomes["doubted"],
        "Trusted and wrong": outcomes["missed"],
        "Right or named first": sum(row["named"] for row in rows),
        "Advice works": f"{sum(followed)}/{len(followed)}" if followed else "-",
    }


def main() -> None:
    parser = experiment_parser("mistakes", __doc__)
    shared = shared_path(".")
    names = [*SIMULATED, *(RECORDINGS if shared else ())]
    parser.add_argument("--logs", nargs="+", choices=names, default=names)
    parser.add_argument("--kinds", nargs="+", choices=MISTAKES, default=list(MISTAKES))
    arguments = parser.parse_args()
    results = Results(arguments)
    jobs = [
        {"shared": str(shared), "name": log, "kinds": arguments.kinds} for log in arguments.logs
    ]
    rows = [row for record in results.run(jobs, solve) for row in record["rows"]]
    table = [_count(group[0]["mistake"], group) for group in grouped(rows, "mistake")]
    results.write_table("mistakes", [*table, _count("All", rows)])


if __name__ == "__main__":
    main()
