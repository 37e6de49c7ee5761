"""Every recording cut in half, with each half's attitudes against those of the whole."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from experiments.common.programs import Record
from experiments.common.track import read_columns
from experiments.real_logs.recordings import RECORDINGS, to_level
from experiments.real_logs.runs import smooth

SIGMAS = "srx,sry,srz"


def solve(folder: Path, shared: str, recording: str) -> Record:
    log = RECORDINGS[recording](Path(shared))
    log = replace(log, fixes=log.fixes[log.fixes[:, 0] < log.imu[-1, 0]])
    start, end = max(log.fixes[0, 0], log.imu[0, 0]), log.fixes[-1, 0]
    times = np.arange(start + 2, end - 2, 2.0)
    middle = (start + end) / 2
    options = {"no_certificate": True}
    run = smooth(folder, {**log.write(folder), **options}, times)
    whole, whole_sigmas = run.track, read_columns(run.file, SIGMAS)
    ratios = []
    for side in (-1, 1):
        imu, fixes = (rows[side * (rows[:, 0] - middle) > 0] for rows in (log.imu, log.fixes))
        inside = side * (whole.time - middle) > 2
        files = replace(log, imu=imu, fixes=fixes).write(folder)
        half = smooth(folder, {**files, **options}, whole.time[inside])
        attitude = half.track.attitude
        if "lat" in log.fix_columns:  # each run's frame is level at its own first fix
            attitude = to_level(log.fixes[0, 1:4]) * to_level(fixes[0, 1:4]).inv() * attitude
        turn = (attitude * whole.attitude[inside].inv()).as_rotvec()
        ratios.append(
            np.abs(turn) / np.hypot(read_columns(half.file, SIGMAS), whole_sigmas[inside])
        )
    every = np.concatenate(ratios)
    row = {
        "Recording": recording,
        "RMS change (sigmas)": float(np.sqrt(np.mean(every**2))),
        "Largest (sigmas)": float(every.max()),
        "Over 3 sigmas (%)": float(100 * np.mean(every > 3)),
    }
    return {"rows": [row]}
