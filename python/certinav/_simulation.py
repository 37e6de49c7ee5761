"""Logs whose truth is known."""

from __future__ import annotations

from dataclasses import dataclass

from . import _core
from ._arrays import Floats
from ._logs import GnssLog, ImuLog
from ._options import OptionValue, option_texts, refuse
from ._trajectory import Trajectory


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated log.

    Attributes:
        imu: The samples.
        gnss: The fixes.
        truth: The IMU's true trajectory, on the GNSS clock.
        outlier_times: The times of the fixes that were moved.
    """

    imu: ImuLog
    gnss: GnssLog
    truth: Trajectory
    outlier_times: Floats


def simulate(**options: OptionValue) -> Simulation:
    """Simulates a log, by default a 60 s drive. The same options give the same log.

    Args:
        **options: Those of `certinav simulate --help`, with "_" for "-": `scenario="flight"`,
            `duration=180`, `seed=7`, `mounting="frd"`, `outage=[(60, 75), (120, 125)]`.
    """
    refuse(options, out="the logs and the truth each have a write method")
    return _core.simulate(option_texts("simulate", options))
