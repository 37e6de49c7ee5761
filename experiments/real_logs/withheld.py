"""Every recording with stretches of its fixes withheld, and scored against those fixes."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from experiments.common.programs import Options, Record
from experiments.common.track import Array, read_columns
from experiments.real_logs.recordings import RECORDINGS, Log, earth_centred, local_positions
from experiments.real_logs.runs import Run, smooth

LENGTHS = (10, 30, 60)  # s
KEPT = 45  # s of fixes between two stretches
MARGIN = 15  # s of fixes at each end of the log, at least
# m, for fixes that state none: KITTI's are from an RTK system, and the others from plain receivers.
UNSTATED_SIGMAS = {True: (1.5, 1.5, 3.0), False: (0.1, 0.1, 0.1)}
FIXED_SIGMA = 0.03  # m; where most fixes are this good, the others are no judge


@dataclass(frozen=True)
class Score:
    errors: Array  # a row for each withheld fix: east, north and up, m
    sigmas: Array  # of those errors, the fix's own included
    times: Array
    run: Run

    @property
    def horizontal(self) -> Array:
        return np.asarray(np.hypot(self.errors[:, 0], self.errors[:, 1]))

    @property
    def uncovered(self) -> float:
        """The share of the errors, axis by axis, that exceed three sigmas."""
        return float(np.mean(np.abs(self.errors) > 3 * self.sigmas))

    def shares(self, rejected: Array) -> str:
        """That share, and where it differs, the same without the fixes at those times."""
        kept = ~np.isin(self.times.round(3), rejected.round(3))
        rest = replace(self, errors=self.errors[kept], sigmas=self.sigmas[kept])
        whole, part = (f"{100 * each.uncovered:.1f} %" for each in (self, rest))
        return whole if whole == part else f"{whole} ({part})"


def rejected_times(folder: Path, log: Log) -> Array:
    """Of the fixes that a run with all of them rejects."""
    run = smooth(folder, {**log.write(folder), "no_certificate": True})
    return np.array(run.summary["rejected_fixes"], dtype=float)


def _withheld(log: Log, length: float) -> NDArray[np.bool_]:
    time = log.fixes[:, 0]
    start, end = max(time[0], log.imu[0, 0]), min(time[-1], log.imu[-1, 0])
    count = int((end - start - 2 * MARGIN + KEPT) // (length + KEPT))
    first = (start + end - count * (length + KEPT) + KEPT) / 2
    since = time - first
    return np.asarray(
        (since > 0) & (since < count * (length + KEPT)) & (since % (length + KEPT) < length)
    )


def score(
    folder: Path, log: Log, length: float, options: Options | None = None, reference: bool = False
) -> Score | None:
    """Against the withheld fixes, or the log's `reference`. None if the log is too short."""
    out = _withheld(log, length)
    if not out.any():
        return None
    columns = log.fix_columns.split(",")
    geodetic = "lat" in columns
    sigmas = np.tile(UNSTATED_SIGMAS[geodetic], (len(log.fixes), 1))
    if "sx" in columns:
        sigmas = log.fixes[:, columns.index("sx") :][:, :3]
    judges = out & (sigmas[:, 0] < FIXED_SIGMA) if np.median(sigmas[:, 0]) < FIXED_SIGMA else out
    fixes, sigmas = log.fixes[judges], sigmas[judges]
    files = replace(log, fixes=log.fixes[~out]).write(folder)
    run = smooth(folder, {**files, "no_certificate": True, **(options or {})}, fixes[:, 0])
    ours = read_columns(run.file, "lat,lon,height" if geodetic else "x,y,z")
    theirs = fixes[:, 1:4]
    if geodetic:
        origin = log.fixes[0, 1:4]
        ours, theirs = (local_positions(earth_centred(each), origin) for each in (ours, theirs))
    if reference and log.reference:
        track = log.reference
        theirs = np.column_stack([np.interp(fixes[:, 0], track.time, x) for x in track.position.T])
    sigmas = np.hypot(read_columns(run.file, "sx,sy,sz"), sigmas)
    return Score(ours - theirs, sigmas, fixes[:, 0], run)


def solve(folder: Path, shared: str, recording: str) -> Record:
    log = RECORDINGS[recording](Path(shared))
    row = {"Recording": recording}
    rejected = rejected_times(folder, log)
    for length in LENGTHS:
        found = score(folder, log, length)
        row[f"{length} s"] = (
            f"{np.median(found.horizontal):.3g} m, {found.shares(rejected)}" if found else "-"
        )
    return {"rows": [row]}
