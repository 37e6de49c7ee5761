"""Logs whose truth is known."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from . import _core
from ._arrays import Floats
from ._logs import AidLog, GnssLog, ImuLog
from ._options import OptionValue, option_texts, refuse
from ._trajectory import Trajectory


def _no_readings() -> AidLog:
    return AidLog(np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated log.

    Attributes:
        imu: The samples.
        gnss: The fixes.
        truth: The IMU's true trajectory, on the GNSS clock.
        outlier_times: The times of the fixes that were moved.
        wheel: The wheel's speeds. Like the next two, it is empty unless its sigma was given.
        heading: The second antenna's headings.
        baro: The barometer's heights.
    """

    imu: ImuLog
    gnss: GnssLog
    truth: Trajectory
    outlier_times: Floats
    wheel: AidLog = field(default_factory=_no_readings)
    heading: AidLog = field(default_factory=_no_readings)
    baro: AidLog = field(default_factory=_no_readings)


def simulate(**options: OptionValue) -> Simulation:
    """Simulates a log, by default a 60 s drive. The same options give the same log.

    Args:
        **options: Those of `certinav simulate --help`, with "_" for "-": `scenario="flight"`,
            `duration=180`, `seed=7`, `mounting="frd"`, `outage=[(60, 75), (120, 125)]`.
    """
    refuse(options, out="the logs and the truth each have a write method")
    return _core.simulate(option_texts("simulate", options))
