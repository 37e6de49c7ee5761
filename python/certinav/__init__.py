"""Trajectories from an IMU and GNSS, with no initial attitude and a proof of global optimality.

>>> import certinav
>>> log = certinav.simulate(duration=20)
>>> result = certinav.smooth(log.imu, log.gnss)
>>> result.certified
True
"""

from ._core import version as _version
from ._logs import AidLog, Clock, Column, FileLayout, GnssLog, ImuLog, ImuNoise, Quality
from ._plot import plot
from ._preintegration import Preintegration, preintegrate
from ._reading import (
    list_topics,
    read_bag,
    read_barometer,
    read_gnss,
    read_heading,
    read_imu,
    read_noise,
    read_trajectory,
    read_wheel,
)
from ._recordings import Topic
from ._result import (
    AidResiduals,
    Calibration,
    Certificate,
    EstimatedConstant,
    Fit,
    FixResiduals,
    Interval,
    ProofReach,
    Result,
    Rival,
    Vibration,
)
from ._simulation import Simulation, simulate
from ._smoothing import certify, smooth, verify_certificate
from ._trajectory import ErrorStatistics, Trajectory, TrajectoryErrors, compare

__version__ = _version

__all__ = [
    "AidLog",
    "AidResiduals",
    "Calibration",
    "Certificate",
    "Clock",
    "Column",
    "ErrorStatistics",
    "EstimatedConstant",
    "FileLayout",
    "Fit",
    "FixResiduals",
    "GnssLog",
    "ImuLog",
    "ImuNoise",
    "Interval",
    "Preintegration",
    "ProofReach",
    "Quality",
    "Result",
    "Rival",
    "Simulation",
    "Topic",
    "Trajectory",
    "TrajectoryErrors",
    "Vibration",
    "certify",
    "compare",
    "list_topics",
    "plot",
    "preintegrate",
    "read_bag",
    "read_barometer",
    "read_gnss",
    "read_heading",
    "read_imu",
    "read_noise",
    "read_trajectory",
    "read_wheel",
    "simulate",
    "smooth",
    "verify_certificate",
]
