"""Every recording, smoothed whole with no options."""

from pathlib import Path

import numpy as np

from experiments.common.programs import Record
from experiments.real_logs.recordings import RECORDINGS
from experiments.real_logs.runs import at_times, smooth


def solve(folder: Path, shared: str, recording: str) -> Record:
    log = RECORDINGS[recording](Path(shared))
    run = smooth(folder, log.write(folder))
    summary, track = run.summary, run.track
    duration = track.time[-1] - track.time[0]
    row = {
        "Recording": recording,
        "Length (s)": round(duration),
        "Status": summary["status"],
        "Reach (rad/s)": (summary["proof_reach"] or {}).get("gyro_bias", 0),
        "Doubts": len(summary["doubts"]),
        "Chi-square": summary["reduced_chi_square"],
        "Rejected": f"{len(summary['rejected_fixes'])}/{summary['fixes']}",
        "Offset (s)": "-" if summary["time_offset_sigma"] is None else summary["time_offset"],
        "Heading": "determined" if summary["heading_determined"] else "undetermined",
        "Attitude error (deg)": "-",
        "Position error (m)": "-",
        "CPU (ms/s)": 1e3 * run.seconds / duration,
    }
    if log.reference:
        lag = summary["time_offset"] if log.reference_on_imu_clock else 0
        reference = at_times(log.reference, track.time - lag)
        row["Attitude error (deg)"] = track.attitude_error(reference)
        if np.isfinite(reference.position).all():
            row["Position error (m)"] = track.position_error(reference)
    return {"rows": [row]}
