"""Velocities for the fixes of a ROS bag.

NavSatFix has none, so drivers publish them on a second topic, in a message that does not tell its
axes. Most use east, north, up, but some use the vehicle's axes. The track shows which.
"""

from __future__ import annotations

import re

import numpy as np

from .._arrays import Floats
from .._logs import GnssLog
from .fixes import horizontal_steps, mark_unmeasured, usable_covariance
from .ros_messages import FixRow, VelocityRow
from .stamps import SECOND, Series, median
from .topics import Catalogue, Topic

_RECEIVER_VELOCITY = re.compile(r"((gps|gnss|fix)_)?vel(ocity)?")
_LONGEST_DELAY = SECOND // 4  # between a fix and the velocity of the same epoch

_WINDOW = 3.0  # s over which the velocities are compared with the track
_SMALLEST_TRAVEL = 1.5  # m in a window, below which the track's noise hides the direction
_LARGEST_MISMATCH = 0.5  # of the distance travelled

# Each takes the message's x, y, z to east, north, up.
_AXES = {
    "east, north, up": np.eye(3),
    "north, east, down": np.array([[0.0, 1, 0], [1, 0, 0], [0, 0, -1]]),
    "north, west, up": np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]]),
}


def choose_velocity_topic(catalogue: Catalogue, fixes: Topic, name: str) -> Topic | None:
    """The named topic, or the one beside the fixes that is named as receivers' drivers do."""
    if name:
        return None if name == "none" else catalogue.named("velocity", name)
    namespace = fixes.name.rpartition("/")[0]
    beside = [
        topic
        for topic in catalogue.of("velocity")
        if topic.name.rpartition("/")[0] == namespace
        and _RECEIVER_VELOCITY.fullmatch(topic.name.rpartition("/")[2])
    ]
    return beside[0] if len(beside) == 1 else None


def add_velocities(gnss: GnssLog, fixes: Series, topic: Series | None, required: bool) -> None:
    """Gives `gnss` the velocities of `topic`, or else those in the messages of its own `fixes`.

    Velocities that disagree with the track are refused if `required`, and otherwise left out.
    """
    if topic:
        rows = _at_fixes(topic, fixes)
        velocity = rows[:, VelocityRow.VELOCITY]
        covariance = usable_covariance(rows[:, VelocityRow.COVARIANCE].reshape(-1, 3, 3))
    else:
        velocity, covariance = fixes.values[:, FixRow.VELOCITY], gnss.velocity_covariance
        if np.isnan(velocity).all():
            return

    notes = (topic or fixes).notes
    if axes := _find_axes(gnss, velocity):
        notes.add(f"the fixes have these velocities, read as {axes}")
        gnss.velocity, gnss.velocity_covariance = _east_north_up(velocity, covariance, _AXES[axes])
    else:
        fault = "the velocities do not match the fixes in time, or in any earth-fixed axes"
        if required:
            raise notes.refusal(f"{fault}; give --velocity-topic none to go without them")
        notes.add(f"{fault}, and were not used")
    gnss.warnings = fixes.notes.warnings + (topic.notes.warnings if topic else ())


def _at_fixes(topic: Series, fixes: Series) -> Floats:
    """The row nearest in time to each fix; NaN where none is near."""
    stamps, rows = np.unique(topic.stamp, return_index=True)
    midpoints = stamps[:-1] + np.diff(stamps) // 2
    nearest = np.searchsorted(midpoints, fixes.stamp)
    reach = _LONGEST_DELAY
    if len(fixes.stamp) > 1:
        reach = min(reach, abs(median(np.diff(fixes.stamp))) // 2)
    near = abs(stamps[nearest] - fixes.stamp) <= reach
    return np.where(near[:, None], topic.values[rows[nearest]], np.nan)


def _find_axes(gnss: GnssLog, velocity: Floats) -> str | None:
    """The axes in which the velocities add up to the track, if there are any."""
    known = np.isfinite(velocity[:, :2]).all(axis=1)
    if not velocity[known, :2].any():
        return None
    time, horizontal = gnss.time[known], velocity[known, :2]
    period = np.diff(time)[:, None]
    bridged = (period > 0) & (period <= _WINDOW)
    track = _window_sums(time, horizontal_steps(gnss.position[known]) * bridged)
    travel = _window_sums(time, (horizontal[1:] + horizontal[:-1]) / 2 * period * bridged)

    distance = np.linalg.norm(travel, axis=1)
    moving = distance > _SMALLEST_TRAVEL
    if not moving.any():  # then the axes matter little, so long as the track is still too
        still = len(track) == 0 or np.median(np.linalg.norm(track, axis=1)) < 2 * _SMALLEST_TRAVEL
        return next(iter(_AXES)) if still else None

    def mismatch(axes: str) -> float:
        error = np.linalg.norm(travel @ _AXES[axes][:2, :2].T - track, axis=1)
        return float(np.percentile(error[moving] / distance[moving], 75))

    # On a straight track two readings can both fit. The more usual wins unless it is clearly worse.
    mismatches = {axes: mismatch(axes) for axes in _AXES}
    limit = min(2 * min(mismatches.values()), _LARGEST_MISMATCH)
    return next((axes for axes, value in mismatches.items() if value <= limit), None)


def _window_sums(time: Floats, steps: Floats) -> Floats:
    """Adds up the steps that begin within each window of time."""
    _, window = np.unique(time[:-1] // _WINDOW, return_inverse=True)
    return np.column_stack([np.bincount(window, weights=column) for column in steps.T])


def _east_north_up(velocity: Floats, covariance: Floats, axes: Floats) -> tuple[Floats, Floats]:
    known = np.isfinite(velocity)
    known[:, :2] = known[:, :2].all(axis=1, keepdims=True)
    # NMEA and MAVLink give speed and course alone, and their drivers leave the vertical at zero.
    known[:, 2] &= velocity[known[:, 2], 2].any()
    rotated = np.where(known, np.where(known, velocity, 0.0) @ axes.T, np.nan)
    return mark_unmeasured(rotated, axes @ covariance @ axes.T)
