"""A whole recording, from which the paper's windows are cut."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from experiments.common.case import Case, papers_case
from experiments.common.programs import Options
from experiments.common.track import Array, Track

WINDOW_STARTS = (6, 40, 90, 132)  # s after the truth begins


@dataclass(frozen=True)
class Recording:
    name: str  # as the tables show it
    imu: Array  # rows of time, gyro and accelerometer, on the truth's clock
    truth: Track  # from time zero, with a row at or very near each whole second
    biases: Array  # the known bias at each row of the truth
    sensor: Options  # the four noise densities, and gravity

    def window(self, folder: Path, start: int, edges: int, blocks: int) -> Case:
        """A keyframe a second."""
        rows = [np.abs(self.truth.time - start - second).argmin() for second in range(edges + 1)]
        if len(set(rows)) <= edges:
            raise SystemExit(f"{self.name} has no truth from {start} to {start + edges} s")
        truth = Track.from_rows(self.truth.rows()[rows])
        return papers_case(folder, self.imu, truth, self.biases[rows[0]], self.sensor, blocks)
