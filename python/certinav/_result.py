"""What `smooth` and `certify` return."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
class ProofReach:
    """How far the proof holds for the exact cost.

    No trajectory, of any attitude, velocity and position, whose biases stay within these radii of
    the answer's has a lower cost. With radii of zero, the proof is only of the linearised cost.

    Attributes:
        gyro_bias: rad/s.
        accel_bias: m/s^2.
    """

    gyro_bias: float
    accel_bias: float


@dataclass(frozen=True, eq=False)
class Rival:
    """The best distinct minimum that the search found besides the answer.

    Attributes:
        margin: Its cost less the answer's.
        heading_difference: From the answer's, RMS rad.
        gyro_bias: (3,) rad/s.
    """

    margin: float
    heading_difference: float
    gyro_bias: Floats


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
        reach: The biases for which the proof holds. When None, it is of one fixed cost, which is
            linearised in the bias.
    """

    status: Literal["certified", "not_certified", "skipped"]
    cost: float
    lower_bound: float
    relative_gap: float
    timed_out: bool
    weaker_statement: str
    reach: ProofReach | None = None


@dataclass(frozen=True, eq=False)
class EstimatedConstant:
    """A constant of the sensors that was estimated with the trajectory.

    Attributes:
        name: As in the summary's `constants`, such as "clock_drift".
        unit: Of both arrays.
        value: (K,) with an entry a component.
        sigma: (K,).
    """

    name: str
    unit: str
    value: Floats
    sigma: Floats


@dataclass(frozen=True, eq=False)
class Calibration:
    """How the two sensors relate. A sigma is None unless its quantity was estimated.

    Attributes:
        time_offset: Seconds added to the IMU's times.
        lever_arm: (3,) the antenna's position in IMU axes, m.
        constants: Those that were estimated.
        mounting: (3, 3) IMU axes to the vehicle's forward, left and up, where it was estimated.
    """

    time_offset: float
    time_offset_sigma: float | None
    lever_arm: Floats
    lever_arm_sigma: Floats | None
    constants: tuple[EstimatedConstant, ...] = ()
    mounting: Floats | None = None


def _no_numbers() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class FixResiduals:
    """N fixes beside the trajectory, in the local frame.

    Attributes:
        time: (N,) seconds after the trajectory's epoch.
        position: (N, 3) m.
        error: (N, 3) the fix less the estimated antenna, m.
        sigma: (N, 3) as used, m; infinite where not measured.
        rejected: (N,) whether the fix was left out as an outlier.
        quality: (N,) values of `Quality`.
        reason: For each, why it was set aside; empty if it was not.
        velocity_error: (N, 3) the fix's velocity less the estimate's, m/s; NaN where it has none.
    """

    time: Floats
    position: Floats
    error: Floats
    sigma: Floats
    rejected: Flags
    quality: NDArray[np.uint8] = field(default_factory=lambda: np.empty(0, np.uint8))
    reason: tuple[str, ...] = ()
    velocity_error: Floats = field(default_factory=_no_numbers)

    def __post_init__(self) -> None:
        count = len(self.time)
        unknown = {
            "quality": np.zeros(count, np.uint8),
            "reason": ("",) * count,
            "velocity_error": np.full((count, 3), np.nan),
        }
        for name, column in unknown.items():
            if len(getattr(self, name)) == 0:
                object.__setattr__(self, name, column)


@dataclass(frozen=True, eq=False)
class AidResiduals:
    """N readings of an aiding sensor beside the trajectory.

    Attributes:
        name: As in the summary's `aids`.
        unit: Of the errors and the sigmas.
        time: (N,) seconds after the trajectory's epoch.
        error: (N,) the reading less its estimate.
        sigma: (N,) as used.
        rejected: (N,) whether the reading was left out as an outlier.
    """

    name: str
    unit: str
    time: Floats
    error: Floats
    sigma: Floats
    rejected: Flags


@dataclass(frozen=True, eq=False)
class Vibration:
    """The RMS of the IMU's readings about a smooth curve, in N intervals between keyframes.

    Attributes:
        time: (N,) seconds after the trajectory's epoch.
        gyro: (N,) rad/s.
        accel: (N,) m/s^2.
    """

    time: Floats = field(default_factory=_no_numbers)
    gyro: Floats = field(default_factory=_no_numbers)
    accel: Floats = field(default_factory=_no_numbers)


@dataclass(frozen=True, eq=False)
class Fit:
    """How well the model explains the data.

    Attributes:
        reduced_chi_square: The cost over its degrees of freedom; near 1 when the model fits.
        fits: Whether it does, with no doubts.
        noise: The densities that were used.
        fixes: The residual of each fix.
        outages: Where there are no fixes.
        imu_faults: Gaps, saturation and straight-line fills.
        rest: Where the IMU was found to stand still.
        doubts: Why the result should not be trusted, the likeliest cause first.
        aids: The residuals of each aiding sensor.
        vibration: How much the IMU shook.
    """

    reduced_chi_square: float
    fits: bool
    noise: ImuNoise
    fixes: FixResiduals
    outages: tuple[Interval, ...]
    imu_faults: tuple[Interval, ...]
    rest: tuple[Interval, ...]
    doubts: tuple[str, ...] = ()
    aids: tuple[AidResiduals, ...] = ()
    vibration: Vibration = field(default_factory=Vibration)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A trajectory, and how far to trust it.

    Attributes:
        trajectory: A point a keyframe.
        resampled: At `output_rate` or `output_times`; empty without them.
        certificate: The proof of optimality, or the gap that stays.
        given_cost: From `certify`, the cost of the given trajectory; otherwise None.
        calibration: The time offset, the lever arm and the other constants.
        fit: How well the model explains the data. A certificate does not imply that it does.
        heading_determined: Whether the motion shows the heading.
        heading_undetermined: The stretches in which it does not.
        warnings: What was skipped, assumed or corrected, and what looks wrong.
        settings: The options that were given, as names and texts.
        errors: Against `reference`, if one was given.
        rival: The next best minimum, if the search found one.
        searched: Whether the gyro bias prior was searched for other minima.
        sessions: The parts into which long gaps in both logs split the run.
        labels: One for each point of `resampled`, if the file `output_times` had labels.
        at_imu_rate: With `sbet=True`, the trajectory at each IMU sample.
        source: The name of the GNSS log, for the report's title.
        boot_time: From that log's `FileLayout`, for the dates in the outputs.
        working_directory: From which the relative paths in `settings` start.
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
    rival: Rival | None = None
    searched: bool = False
    sessions: tuple[Interval, ...] = ()
    labels: tuple[str, ...] = ()
    at_imu_rate: Trajectory | None = None
    source: str = ""
    boot_time: float | None = None
    working_directory: str = ""

    @property
    def certified(self) -> bool:
        """Whether the trajectory is proven optimal; the summary's `statement` says how far."""
        return self.certificate.status == "certified" and math.isfinite(self.certificate.cost)

    def summary(self) -> dict[str, Any]:
        """The contents of summary.json."""
        summary: dict[str, Any] = json.loads(_core.summarize(self))
        return summary

    def write(self, folder: FilePath) -> None:
        """Writes what `certinav smooth --out` does: trajectories, summary.json and report.html."""
        _core.write_result(self, path_text("folder", folder))

    def __repr__(self) -> str:
        doubted = "doubted, " if self.fit.doubts else ""
        return (
            f"<Result: {doubted}{self.certificate.status}, cost {self.certificate.cost:.6g}, "
            f"{len(self.trajectory)} keyframes, {len(self.warnings)} warnings>"
        )
