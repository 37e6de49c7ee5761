"""What the vehicle model, wheels and a barometer add on the recordings that have them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from experiments.common.programs import Options, Record
from experiments.common.track import read_columns
from experiments.real_logs import withheld
from experiments.real_logs.recordings import RECORDINGS, Log
from experiments.real_logs.runs import Run, at_times, smooth

OUTAGE = 60  # s


def _status(run: Run) -> str:
    reach = (run.summary["proof_reach"] or {}).get("gyro_bias", 0)
    return f"{run.summary['status']} to {reach:g} rad/s, {len(run.summary['doubts'])} doubts"


def _outages(folder: Path, log: Log, options: Options, _: Path) -> tuple[str, Run]:
    rejected = np.empty(0) if log.reference else withheld.rejected_times(folder, log)
    found = withheld.score(folder, log, OUTAGE, options, reference=True)
    if found is None:
        raise ValueError("the log is too short for an outage")
    rms = np.sqrt(np.mean(found.horizontal**2))
    figures = f"median {np.median(found.horizontal):.3g} m, RMS {rms:.3g} m"
    return f"{figures}, {found.shares(rejected)} over 3 sigmas", found.run


def _heading(folder: Path, log: Log, options: Options, _: Path) -> tuple[str, Run]:
    run = smooth(folder, {**log.write(folder), **options})
    sigma = np.degrees(np.median(read_columns(run.file, "srz")))
    word = "determined" if run.summary["heading_determined"] else "undetermined"
    return f"{word}, sigma {sigma:.2g} deg", run


def _reference(folder: Path, log: Log, options: Options, _: Path) -> tuple[str, Run]:
    run = smooth(folder, {**log.write(folder), **options})
    if log.reference is None:
        raise ValueError("the log has no reference")
    track = run.track
    truth = at_times(log.reference, track.time - run.summary["time_offset"])
    speed = np.linalg.norm(track.velocity - truth.velocity, axis=1).mean()
    figures = track.attitude_error(truth), speed, track.position_error(truth)
    return "{:.3g} deg, {:.3g} m/s, {:.3g} m".format(*figures), run


def _height(folder: Path, log: Log, options: Options, data: Path) -> tuple[str, Run]:
    run = smooth(folder, {**log.write(folder), **options})
    time, height = read_columns(run.file, "time,height").T
    apart = height - np.interp(time, *read_columns(data / "baro.csv", "time,height").T)
    return f"at most {np.abs(apart - np.median(apart)).max():.2g} m", run


def _compare(
    recording: str,
    name: str,
    aids: str,
    measure: Callable[[Path, Log, Options, Path], tuple[str, Run]],
    folder: Path,
    shared: Path,
) -> Record:
    log, data = RECORDINGS[recording](shared), shared / "data" / name
    options = {aid: "car" if aid == "vehicle" else data / f"{aid}.csv" for aid in aids.split()}
    without, _ = measure(folder, log, {"no_certificate": True}, data)
    aided, run = measure(folder, log, {**options, "no_certificate": False}, data)
    return {
        "Aids": aids.replace(" ", ", "),
        "Without": without,
        "With": aided,
        "Proof": _status(run),
    }


QUESTIONS = {
    "Tokyo, 60 s outages": partial(_compare, "Tokyo", "tokyo_rtk", "vehicle wheel", _outages),
    "Kingston, 60 s outages": partial(_compare, "Kingston", "kingston", "vehicle wheel", _outages),
    "Husky, heading": partial(_compare, "Husky", "", "vehicle", _heading),
    "comma2k19, mean errors": partial(
        _compare, "comma2k19", "comma2k19_example1", "vehicle wheel", _reference
    ),
    "Quadcopter, height from its barometer's": partial(
        _compare, "Quadcopter", "px4_glitch", "baro", _height
    ),
}


def solve(folder: Path, shared: str, question: str) -> Record:
    return {"rows": [{"Recording": question, **QUESTIONS[question](folder, Path(shared))}]}
