"""A first look at a result, with Matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ._arrays import Floats
from ._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LAYOUT = [
    ["track", "velocity"],
    ["track", "attitude sigma"],
    ["fix residual", "gyro bias"],
]


def plot(result: Result, figure: Figure | None = None) -> Figure:
    """Draws the track, the velocity, the attitude's sigma, the residuals and the gyro bias.

    Bands are one sigma wide on each side, and outages are shaded. Matplotlib must be installed.

    Args:
        result: From `smooth` or `certify`.
        figure: An empty figure to draw in. By default pyplot makes one, for `pyplot.show()`.

    Returns:
        The figure, which `savefig` writes to a file.
    """
    figure = figure or _new_figure()
    panels = figure.subplot_mosaic(_LAYOUT)  # type: ignore[arg-type]
    figure.suptitle(_verdict(result))
    _draw_track(panels["track"], result)

    path, fixes = result.trajectory, result.fit.fixes
    start = path.time[0]
    time = path.time - start
    local = ("x", "y", "z") if path.origin is None else ("east", "north", "up")
    _draw_series(panels["attitude sigma"], time, np.degrees(path.attitude_sigma), local, "deg")
    used = np.where(np.isfinite(fixes.sigma) & ~fixes.rejected[:, None], fixes.error, np.nan)
    _draw_series(panels["fix residual"], fixes.time - start, used, local, "m")
    if path.velocity is not None:
        _draw_series(panels["velocity"], time, path.velocity, local, "m/s", path.velocity_sigma)
    if path.bias is not None:
        bias, sigma = np.degrees(path.bias[:, :3]), np.degrees(path.bias_sigma[:, :3])
        _draw_series(panels["gyro bias"], time, bias, ("x", "y", "z"), "deg/s", sigma)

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
    proof = {
        "certified": "Certified as the global optimum",
        "not_certified": f"Not certified: the gap is {result.certificate.relative_gap:.2g}",
        "skipped": "No certificate was sought",
    }[result.certificate.status]
    fit = "The model fits" if result.fit.fits else "The model does not fit"
    heading = "determined" if result.heading_determined else "not determined"
    return f"{proof}. {fit}. The heading is {heading}."


def _draw_track(axes: Axes, result: Result) -> None:
    path, fixes = result.trajectory, result.fit.fixes
    axes.plot(*fixes.position[~fixes.rejected, :2].T, ".", color="0.6", label="fixes")
    if fixes.rejected.any():
        axes.plot(*fixes.position[fixes.rejected, :2].T, "x", color="C3", label="rejected")
    axes.plot(*path.position[:, :2].T, color="C0", label="trajectory")
    axes.plot(*path.position[0, :2], "o", color="C2", label="start")
    east, north = ("x", "y") if path.origin is None else ("east", "north")
    axes.set(xlabel=f"{east} (m)", ylabel=f"{north} (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="best" if len(path) < 10_000 else "upper right", fontsize="small")


def _draw_series(
    axes: Axes,
    time: Floats,
    values: Floats,
    labels: tuple[str, str, str],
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
