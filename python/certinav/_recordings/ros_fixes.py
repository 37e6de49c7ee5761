"""sensor_msgs/NavSatFix and GPSFix topics as a GNSS log."""

from __future__ import annotations

import numpy as np

from .._logs import GnssLog, Quality
from .fixes import horizontal_steps, is_on_earth, mark_unmeasured, usable_covariance
from .ros_messages import FixRow
from .stamps import SECOND, Series, to_seconds

_STATUS_NOT_SET = -2
_COVARIANCE_UNKNOWN = 0
_COVARIANCE_FULL = 3

# Status 2, ground-based augmentation, is what drivers give for anything from DGPS to fixed RTK.
# The values above it are GPSFix's.
_QUALITIES = {
    0: Quality.SINGLE,
    1: Quality.DIFFERENTIAL,
    2: Quality.DIFFERENTIAL,
    18: Quality.DIFFERENTIAL,
    19: Quality.RTK_FIXED,
    20: Quality.RTK_FLOAT,
    33: Quality.DIFFERENTIAL,
}

# A position that is held for under this long and then jumps this far was republished, not measured.
_LONGEST_REPUBLISHING = 1.5 * SECOND
_SMALLEST_JUMP = 0.5  # m


def valid_fixes(series: Series) -> Series:
    """Leaves out the messages that are not a new fix."""
    status = series.values[:, FixRow.STATUS]
    fixed = status >= 0
    if np.all(status == _STATUS_NOT_SET):
        series.notes.add("the driver never set the status, so each position was taken as a fix")
        fixed[:] = True
    fixed &= is_on_earth(series.values[:, FixRow.POSITION])
    return _without_republished(series.where(series.notes.keep(fixed, "have no fix")))


def gnss_log(fixes: Series) -> GnssLog:
    """The positions, without velocities."""
    values = fixes.values
    position = values[:, FixRow.POSITION]
    fixes.notes.count(~np.isfinite(position[:, 2]), "have no altitude")

    kind = values[:, FixRow.COVARIANCE_TYPE, None, None]
    stated = np.where(kind == _COVARIANCE_FULL, True, np.eye(3)) * (kind != _COVARIANCE_UNKNOWN)
    covariance = np.where(stated, values[:, FixRow.COVARIANCE].reshape(-1, 3, 3), 0.0)
    position, covariance = mark_unmeasured(position, usable_covariance(covariance))

    time, clock = to_seconds(fixes.stamp)
    return GnssLog(
        time,
        position,
        geodetic=True,
        position_covariance=covariance,
        quality=[_QUALITIES.get(status, Quality.UNKNOWN) for status in values[:, FixRow.STATUS]],
        hdop=np.fmax(values[:, FixRow.HDOP], 0),
        clock=clock,
        source=fixes.notes.source,
        warnings=fixes.notes.warnings,
    )


def _without_republished(fixes: Series) -> Series:
    """Some drivers publish on a timer, and so repeat the last fix under new stamps."""
    jumps = np.linalg.norm(horizontal_steps(fixes.values[:, FixRow.POSITION]), axis=1)
    is_new = np.concatenate([[True], jumps > 0])
    starts = np.flatnonzero(is_new)
    moving = (np.diff(fixes.stamp[starts]) < _LONGEST_REPUBLISHING) & (
        jumps[starts[1:] - 1] > _SMALLEST_JUMP
    )
    if not moving.any() or np.median(np.diff(starts)[moving]) < 2:
        return fixes
    # At rest a receiver may truly repeat itself, so a long run is thinned to the usual rate.
    run = int(np.median(np.diff(starts)[moving]))
    place_in_run = np.arange(len(is_new)) - starts[np.cumsum(is_new) - 1]
    run_length = np.diff(starts, append=len(is_new))[np.cumsum(is_new) - 1]
    measured = is_new | ((place_in_run % run == 0) & (run_length - place_in_run >= run))
    return fixes.where(fixes.notes.keep(measured, "repeat the fix before them"))
