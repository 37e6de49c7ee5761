"""The compiled module. Options are pairs of a name and a text, as on the command line."""

from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias

from ._arrays import Floats
from ._logs import AidLog, GnssLog, ImuLog, ImuNoise
from ._preintegration import Preintegration
from ._recordings import Logs
from ._result import Certificate, Result
from ._simulation import Simulation
from ._trajectory import Trajectory, TrajectoryErrors

_Options: TypeAlias = Sequence[tuple[str, str]]
_BagReader: TypeAlias = Callable[[str, _Options, bool], Logs]

version: str

def run_command(arguments: Sequence[str], read_bag: _BagReader, /) -> int:
    """Runs the C++ program's command line, and returns its exit status."""

def option_kinds(command: Literal["smooth", "simulate"], /) -> dict[str, str]:
    """Each option's name and kind: value, switch, input, output or repeated."""

def resolve_options(options: _Options, /) -> _Options:
    """Checks options of `smooth`, and adds those of the configuration file that they name."""

def solve(options: _Options, objects: dict[str, object], read_bag: _BagReader, /) -> Result:
    """Smooths, or certifies if there is a trajectory.

    `objects` has the keys imu, gnss, wheel, heading, baro, trajectory, reference, reference_fixes,
    initial, output_times and progress.
    Where its value is None, the option of that name may give a file.
    """

def verify_certificate(path: str, /) -> Certificate: ...
def preintegrate(
    imu: ImuLog,
    start: float,
    end: float,
    gyro_noise: float,
    accel_noise: float,
    nominal_bias: Floats,
    hold_samples: bool,
    /,
) -> Preintegration: ...
def simulate(options: _Options, /) -> Simulation: ...
def compare(estimate: Trajectory, reference: Trajectory, /) -> TrajectoryErrors: ...
def geodetic_positions(trajectory: Trajectory, /) -> Floats: ...
def read_logs(options: _Options, read_bag: _BagReader, /) -> tuple[ImuLog | None, GnssLog | None]:
    """Reads the logs that the options imu and gnss name."""

def read_aid(options: _Options, sensor: str, read_bag: _BagReader, /) -> AidLog:
    """Reads the log that the option wheel, heading or baro names."""

def read_fix_messages(source: str, table: str, messages: int, /) -> GnssLog:
    """Reads the text of a table that has a row for each message of a bag."""

def read_aid_messages(
    source: str, table: str, messages: int, sensor: str, options: _Options, /
) -> AidLog: ...
def holds_several_sensors(path: str, /) -> bool:
    """Whether the library reads both the IMU and the fixes from such a file or folder."""

def read_trajectory(path: str, /) -> tuple[Trajectory, tuple[str, ...]]:
    """What the file holds, and the warnings."""

def read_noise(path: str, imu_rate: float, /) -> tuple[ImuNoise, tuple[str, ...]]: ...
def read_text(path: str, /) -> str:
    """A small text file, in whichever encoding it was saved."""

def summarize(result: Result, /) -> str:
    """The text of summary.json."""

def write_result(result: Result, folder: str, /) -> None: ...
def write_imu(imu: ImuLog, path: str, /) -> None: ...
def write_gnss(gnss: GnssLog, path: str, /) -> None: ...
def write_wheel(log: AidLog, path: str, /) -> None: ...
def write_heading(log: AidLog, path: str, /) -> None: ...
def write_baro(log: AidLog, path: str, /) -> None: ...
def write_trajectory(trajectory: Trajectory, path: str, /) -> None: ...
