"""Turning what a caller passes into arrays of a known shape."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]


def as_floats(name: str, value: ArrayLike) -> Floats:
    """`value` as an array of doubles, which is a copy only if it has to be."""
    try:
        if np.iscomplexobj(value):
            raise TypeError("complex numbers")
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from None


def shaped(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """`value` as an array of exactly this shape."""
    array = as_floats(name, value)
    if array.shape != shape:
        raise ValueError(f"{name} has the shape {array.shape}, but must have {shape}")
    return array


def spread(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """`value` as a new array of this shape, in which one row or number may stand for all."""
    array = as_floats(name, value)
    try:
        return np.broadcast_to(array, shape).copy()
    except ValueError:
        raise ValueError(
            f"{name} has the shape {array.shape}, which does not fit {shape}"
        ) from None


def as_times(value: ArrayLike) -> Floats:
    """`value` as a column of seconds."""
    if np.asarray(value).dtype.kind in "mM":
        raise ValueError("time must be in seconds, not dates: divide by np.timedelta64(1, 's')")
    time = as_floats("time", value)
    if time.ndim != 1:
        raise ValueError(f"time has the shape {time.shape}, but must have one dimension")
    return time


def diagonal_matrices(diagonals: Floats) -> Floats:
    """An (N, 3, 3) array from its (N, 3) diagonals, which may be infinite."""
    matrices = np.zeros((len(diagonals), 3, 3))
    matrices[:, range(3), range(3)] = diagonals
    return matrices
