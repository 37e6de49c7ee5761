"""What `smooth` and `certify` return."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from . import _core
from ._arrays import Flags, Floats
from ._logs import ImuNoise
from ._options import FilePath, path_text
from ._trajectory import Trajectory, TrajectoryErrors


class Interval(NamedTuple):
    """A stretch of the log, in seconds after the trajectory's epoch."""

    start: float
    end: float


@dataclass(frozen=True)
class Certificate:
    """How close the trajectory is proven to be to the global optimum.

    Attributes:
        status: "certified" when an independent check shows that `relative_gap` <= 1e-6.
        cost: The sum of squared whitened residuals.
        lower_bound: No trajectory costs less.
        relative_gap: (cost - lower_bound) / max(1, cost).
        timed_out: The search for a proof was ended by its time limit.
        weaker_statement: Where a gap stays, the strongest statement that was proven, if any.
    """

    status: Literal["certified", "not_certified", "skipped"]
    cost: float
    lower_bound: float
    relative_gap: float
    timed_out: bool
    weaker_statement: str


@dataclass(frozen=True, eq=False)
class Calibration:
    """How the two sensors relate. A sigma is None unless its quantity was estimated.

    Attributes:
        time_offset: Seconds added to the IMU's times.
        lever_arm: (3,) the antenna's position in IMU axes, m.
    """

    time_offset: float
    time_offset_sigma: float | None
    lever_arm: Floats
    lever_arm_sigma: Floats | None


@dataclass(frozen=True, eq=False)
class FixResiduals:
    """N fixes beside the trajectory, in the local frame.

    Attributes:
        time: (N,) seconds after the trajectory's epoch.
        position: (N, 3) m.
        error: (N, 3) the fix less the estimated antenna, m.
        sigma: (N, 3) as used, m; infinite where not measured.
        rejected: (N,) whether the fix was left out as an outlier.
    """

    time: Floats
    position: Floats
    error: Floats
    sigma: Floats
    rejected: Flags


@dataclass(frozen=True, eq=False)
class Fit:
    """How well the model explains the data.

    Attributes:
        reduced_chi_square: The cost over its degrees of freedom; near 1 when the model fits.
        fits: Whether it does.
        noise: The densities that were used.
        fixes: The residual of each fix.
        outages: Where there are no fixes.
        imu_faults: Gaps, saturation and straight-line fills.
        rest: Where the IMU was found to stand still.
    """

    reduced_chi_square: float
    fits: bool
    noise: ImuNoise
    fixes: FixResiduals
    outages: tuple[Interval, ...]
    imu_faults: tuple[Interval, ...]
    rest: tuple[Interval, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A trajectory, and how far to trust it.

    Attributes:
        trajectory: A point a keyframe.
        resampled: At `output_rate` or `output_times`; empty without them.
        certificate: The proof of optimality, or the gap that stays.
        given_cost: From `certify`, the cost of the given trajectory; otherwise None.
        calibration: The time offset and the lever arm.
        fit: How well the model explains the data. A certificate does not imply that it does.
        heading_determined: Whether the motion shows the heading.
        heading_undetermined: The stretches in which it does not.
        warnings: What was skipped, assumed or mended, and what looks wrong.
        settings: The options that were given, as names and texts.
        errors: Against `reference`, if one was given.
    """

    trajectory: Trajectory
    resampled: Trajectory
    certificate: Certificate
    given_cost: float | None
    calibration: Calibration
    fit: Fit
    heading_determined: bool
    heading_undetermined: tuple[Interval, ...]
    warnings: tuple[str, ...]
    settings: tuple[tuple[str, str], ...]
    errors: TrajectoryErrors | None

    @property
    def certified(self) -> bool:
        """Whether the trajectory is proven to be the global optimum."""
        return self.certificate.status == "certified"

    def summary(self) -> dict[str, Any]:
        """The contents of summary.json."""
        summary: dict[str, Any] = json.loads(_core.summarize(self))
        return summary

    def write(self, folder: FilePath) -> None:
        """Writes what `certinav smooth --out` does: trajectories, summary.json and report.html."""
        _core.write_result(self, path_text("folder", folder))

    def __repr__(self) -> str:
        return (
            f"<Result: {self.certificate.status}, cost {self.certificate.cost:.6g}, "
            f"{len(self.trajectory)} keyframes, {len(self.warnings)} warnings>"
        )
