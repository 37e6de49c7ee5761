"""Messages that are handed to the library as tables, since it knows their vendors' conventions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._logs import Aid, AidLog, GnssLog
from .notes import Notes
from .stamps import SECOND, is_date

Fields: TypeAlias = Mapping[str, NDArray[Any]]

_Log = TypeVar("_Log", GnssLog, AidLog)


def fixes_from(fields: Fields, notes: Notes, with_velocity: bool) -> GnssLog:
    gnss = _core.read_fix_messages(notes.source, *_table(fields))
    if not with_velocity:
        gnss.velocity, gnss.velocity_covariance = None, np.zeros_like(gnss.velocity_covariance)
    return _completed(gnss, notes)


def aid_from(fields: Fields, notes: Notes, aid: Aid, options: Sequence[tuple[str, str]]) -> AidLog:
    return _completed(_core.read_aid_messages(notes.source, *_table(fields), aid, options), notes)


def _table(fields: Fields) -> tuple[str, int]:
    """The text of a CSV table, and its number of rows. A value that is not finite is left empty."""
    columns = [
        [
            repr(value) if finite else ""
            for value, finite in zip(c.tolist(), np.isfinite(c), strict=True)
        ]
        for c in fields.values()
    ]
    lines = [",".join(fields), *map(",".join, zip(*columns, strict=True))]
    return "\n".join(lines) + "\n", len(lines) - 1


def _completed(log: _Log, notes: Notes) -> _Log:
    """Stamps that are dates are Unix time, and so UTC."""
    if log.clock.scale == "unknown" and is_date(log.clock.epoch * SECOND):
        log.clock = replace(log.clock, scale="utc")
    log.warnings = notes.warnings + log.warnings
    return log
