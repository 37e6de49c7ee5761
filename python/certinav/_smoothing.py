"""The main job: estimating a trajectory and proving it optimal."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from . import _core
from ._arrays import as_times
from ._logs import AidLog, GnssLog, ImuLog
from ._options import FilePath, OptionValue, option_texts, path_text, refuse
from ._recordings.host import read_for_options
from ._result import Certificate, Result
from ._trajectory import Trajectory

Progress: TypeAlias = Callable[[str, float], object]

_INPUT_TYPES = {
    "imu": ImuLog,
    "gnss": GnssLog,
    "wheel": AidLog,
    "heading": AidLog,
    "baro": AidLog,
    "trajectory": Trajectory,
    "initial": Trajectory,
    "reference": Trajectory,
    "reference_fixes": GnssLog,
}


def smooth(
    imu: ImuLog | FilePath,
    gnss: GnssLog | FilePath,
    *,
    wheel: AidLog | FilePath | None = None,
    heading: AidLog | FilePath | None = None,
    baro: AidLog | FilePath | None = None,
    initial: Trajectory | FilePath | None = None,
    reference: Trajectory | GnssLog | FilePath | None = None,
    output_times: ArrayLike | FilePath | None = None,
    progress: Progress | None = None,
    **options: OptionValue,
) -> Result:
    """Estimates the trajectory with no initial attitude, and tries to prove it the global optimum.

    Other threads run meanwhile, and Ctrl-C stops it.

    Args:
        imu: The samples, or a file or bag that holds them.
        gnss: The fixes, or a file or bag that holds them.
        wheel: Forward speeds, or a file or bag that holds them.
        heading: A second antenna's headings, likewise. They need the option `baseline`.
        baro: A barometer's heights, likewise. With `baro_unit="Pa"`, an `AidLog` holds pressures.
        initial: Descend from here. The answer does not depend on it.
        reference: Fills `Result.errors`. Fixes give the errors of position alone.
        output_times: Fills `Result.resampled`. An array holds seconds after the epoch of `gnss`.
        progress: Called with a stage's name and its finished share, from 0 to 1. An exception
            that it raises ends the run.
        **options: Those of `certinav smooth --help`, with "_" for "-": `lever_arm=(0, 0, 1.2)`,
            `time_offset="auto"`, `plain=True`, `config="run.yaml"`, `out="run"`.

    Raises:
        ValueError: For bad input or options. A proof that fails is a status, not an error.
    """
    refuse(options, trajectory="call certify")
    inputs = {"imu": imu, "gnss": gnss, "initial": initial, "reference": reference}
    aids = {"wheel": wheel, "heading": heading, "baro": baro}
    return _solve({**inputs, **aids}, output_times, progress, options)


def certify(
    imu: ImuLog | FilePath,
    gnss: GnssLog | FilePath,
    trajectory: Trajectory | FilePath,
    *,
    wheel: AidLog | FilePath | None = None,
    heading: AidLog | FilePath | None = None,
    baro: AidLog | FilePath | None = None,
    initial: Trajectory | FilePath | None = None,
    reference: Trajectory | GnssLog | FilePath | None = None,
    output_times: ArrayLike | FilePath | None = None,
    progress: Progress | None = None,
    **options: OptionValue,
) -> Result:
    """Says how far another estimator's `trajectory` is from the global optimum.

    It does what `smooth` does, and sets `Result.given_cost` to the cost of `trajectory` under the
    same model. Velocities and biases that it lacks are fitted, and a warning says so.
    """
    if trajectory is None:
        raise ValueError("trajectory must be a Trajectory or a path, not None")
    inputs = {"imu": imu, "gnss": gnss, "initial": initial, "reference": reference}
    aids = {"wheel": wheel, "heading": heading, "baro": baro}
    return _solve({**inputs, **aids, "trajectory": trajectory}, output_times, progress, options)


def verify_certificate(path: FilePath) -> Certificate:
    """Checks a file that the option `save_certificate` wrote, without the solver."""
    return _core.verify_certificate(path_text("path", path))


def _solve(
    inputs: Mapping[str, object],
    output_times: Any,
    progress: Progress | None,
    options: Mapping[str, OptionValue],
) -> Result:
    refuse(
        options,
        bag="give the bag as both imu and gnss",
        require_certificate="look at Result.certified",
    )
    texts = option_texts("smooth", options)
    objects: dict[str, object] = dict.fromkeys([*_INPUT_TYPES, "output_times"])
    for name, value in {**inputs, "output_times": output_times}.items():
        if isinstance(value, str | os.PathLike):
            texts.append((name, path_text(name, value)))
        elif name == "reference" and isinstance(value, GnssLog):
            objects["reference_fixes"] = value
        elif value is not None:
            objects[name] = _checked(name, value)
    if objects["output_times"] is not None and options.get("output_rate") is not None:
        raise ValueError("give output_rate or output_times, not both")
    if progress is not None and not callable(progress):
        raise ValueError("progress must be a function of a stage's name and its finished share")
    return _core.solve(texts, {**objects, "progress": progress}, read_for_options)


def _checked(name: str, value: Any) -> object:
    if name == "output_times":
        return as_times(value)
    if not isinstance(value, _INPUT_TYPES[name]):
        expected = _INPUT_TYPES[name].__name__
        raise ValueError(
            f"{name} must be a certinav.{expected} or a path, not {type(value).__name__}"
        )
    return value
