"""Rules for fixes that hold in every kind of recording."""

from __future__ import annotations

import numpy as np

from .._arrays import Flags, Floats, diagonal_matrices

_EARTH_RADIUS = 6_371_000.0  # m


def is_on_earth(position: Floats) -> Flags:
    """Drivers write NaN, or a latitude and longitude of zero, for a fix that they do not have."""
    latitude, longitude = position[:, 0], position[:, 1]
    in_range: Flags = (abs(latitude) <= 90) & (abs(longitude) <= 360)
    return in_range & np.logical_or(latitude, longitude)


def horizontal_steps(position: Floats) -> Floats:
    """Metres east and north from each fix to the next, to within a percent."""
    north, east = np.diff(np.radians(position[:, :2]), axis=0).T
    east = (east + np.pi) % (2 * np.pi) - np.pi
    return _EARTH_RADIUS * np.column_stack([east * np.cos(np.radians(position[1:, 0])), north])


def usable_covariance(matrices: Floats) -> Floats:
    """Keeps what is a covariance. Of anything else, the positive variances are kept."""
    matrices = np.nan_to_num(matrices, nan=0.0, posinf=0.0, neginf=0.0)
    symmetric = matrices / 2 + matrices.transpose(0, 2, 1) / 2
    variances = diagonal_matrices(np.maximum(matrices.diagonal(axis1=1, axis2=2), 0))
    definite = np.linalg.eigvalsh(symmetric)[:, 0] > 0
    return np.where(definite[:, None, None], symmetric, variances)


def mark_unmeasured(values: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    """Turns each component that is not finite into a zero with an infinite variance."""
    missing = ~np.isfinite(values)
    correlated = missing[:, :, None] | missing[:, None, :]
    infinite = diagonal_matrices(np.where(missing, np.inf, 0.0))
    return np.where(missing, 0.0, values), np.where(correlated, infinite, covariance)
