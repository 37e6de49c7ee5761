"""A first look at a result, with Matplotlib."""

from __future__ import annotations

import textwrap
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ._arrays import Floats
from ._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Labels: TypeAlias = tuple[str, ...]

_LAYOUT = [
    ["track", "velocity"],
    ["track", "tilt and heading sigma"],
    ["fix residual", "gyro bias"],
]


def plot(result: Result, figure: Figure | None = None) -> Figure:
    """Draws the track, the velocity, tilt and heading sigmas, the residuals and the gyro bias.

    Bands are one sigma wide on each side, and outages are shaded. Matplotlib must be installed.

    Args:
        result: From `smooth` or `certify`.
        figure: An empty figure to draw in. By default pyplot makes one, for `pyplot.show()`.

    Returns:
        The figure, which `savefig` writes to a file.
    """
    figure = figure or _new_figure()
    panels = figure.subplot_mosaic(_LAYOUT)  # type: ignore[arg-type]
    figure.suptitle(_verdict(result), fontsize="medium")
    _draw_track(panels["track"], result)

    path, fixes = result.trajectory, result.fit.fixes
    start = path.time[0]

    def draw(panel: str, values: Floats, labels: Labels, unit: str, sigma: Floats | None) -> None:
        time, lines = (_cut(result, path.time, each) for each in (path.time - start, values))
        band = None if sigma is None else _cut(result, path.time, sigma)
        _draw_series(panels[panel], time, lines, labels, unit, band)

    local = ("x", "y", "z") if path.origin is None else ("east", "north", "up")
    about = np.degrees(path.attitude_sigma)
    angles = np.column_stack([np.hypot(about[:, 0], about[:, 1]), about[:, 2]])
    draw("tilt and heading sigma", angles, ("tilt", "heading"), "deg", None)
    if path.velocity is not None:
        draw("velocity", path.velocity, local, "m/s", path.velocity_sigma)
    if path.bias is not None:
        bias, sigma = np.degrees(path.bias[:, :3]), np.degrees(path.bias_sigma[:, :3])
        draw("gyro bias", bias, ("x", "y", "z"), "deg/s", sigma)
    used = np.where(np.isfinite(fixes.sigma) & ~fixes.rejected[:, None], fixes.error, np.nan)
    time, used = (_cut(result, fixes.time, each) for each in (fixes.time - start, used))
    _draw_series(panels["fix residual"], time, used, local, "m")

    for name, axes in panels.items():
        axes.set_title(name.capitalize(), loc="left", fontsize="medium")
        axes.grid(alpha=0.3)
        for outage in result.fit.outages if name != "track" else ():
            axes.axvspan(outage.start - start, outage.end - start, color="0.5", alpha=0.15, lw=0)
    return figure


def _new_figure() -> Figure:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("certinav.plot needs Matplotlib: pip install matplotlib") from error
    return pyplot.figure(figsize=(12, 8), layout="constrained")


def _verdict(result: Result) -> str:
    summary = result.summary()
    proof = {
        "certified": "Certified",
        "not_certified": "Not certified",
        "skipped": "Certificate skipped",
    }[summary["status"]]
    fit = "The model fits" if summary["model_fits"] else "The model does not fit"
    heading = "determined" if summary["heading_determined"] else "not determined"
    lines = [f"Do not trust this result: {doubt}" for doubt in result.fit.doubts[:1]]
    lines += [f"{proof}. {summary['statement']}", f"{fit}. The heading is {heading}."]
    # Between two dollar signs, Matplotlib would read a formula.
    return "\n".join(textwrap.fill(line, 130) for line in lines).replace("$", r"\$")


def _cut(result: Result, time: Floats, values: Floats) -> Floats:
    """The values with a row of NaN between two sessions, across which no line is drawn."""
    breaks = [(first.end + second.start) / 2 for first, second in pairwise(result.sessions)]
    return np.insert(values, np.searchsorted(time, breaks), np.nan, axis=0)


def _draw_track(axes: Axes, result: Result) -> None:
    path, fixes = result.trajectory, result.fit.fixes
    axes.plot(*fixes.position[~fixes.rejected, :2].T, ".", color="0.6", label="fixes")
    if fixes.rejected.any():
        axes.plot(*fixes.position[fixes.rejected, :2].T, "x", color="C3", label="rejected")
    axes.plot(*_cut(result, path.time, path.position[:, :2]).T, color="C0", label="trajectory")
    axes.plot(*path.position[0, :2], "o", color="C2", label="start")
    east, north = ("x", "y") if path.origin is None else ("east", "north")
    axes.set(xlabel=f"{east} (m)", ylabel=f"{north} (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="best" if len(path) < 10_000 else "upper right", fontsize="small")


def _draw_series(
    axes: Axes,
    time: Floats,
    values: Floats,
    labels: Labels,
    unit: str,
    sigma: Floats | None = None,
) -> None:
    axes.plot(time, values, linewidth=1, label=labels)
    if sigma is not None:
        for axis, (low, high) in enumerate(
            zip((values - sigma).T, (values + sigma).T, strict=True)
        ):
            axes.fill_between(time, low, high, color=f"C{axis}", alpha=0.2, linewidth=0)
    axes.set(xlabel="time from the start (s)", ylabel=unit)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderaxespad=0)
