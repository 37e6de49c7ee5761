"""The table of results, a row a log."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from .files import write_whole

TABLE_NAME = "results.csv"

_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Row:
    """The fields are the table's columns. Most come from summary.json."""

    name: str
    status: str  # that of the summary, or "failed", or "pending"
    cost: float | None = None
    lower_bound: float | None = None
    relative_gap: float | None = None
    keyframes: int | None = None
    heading_determined: bool | None = None
    time_offset: float | None = None
    rejected_fixes: int | None = None
    warnings: int | None = None
    seconds: float | None = None
    folder: str = ""
    message: str = ""
    model_fits: bool | None = None
    doubt: str = ""  # the first
    gyro_bias_reach: float | None = None

    @property
    def has_trajectory(self) -> bool:
        return self.status not in ("failed", "pending")


def failed_row(name: str, cause: object) -> Row:
    return Row(name, "failed", message=" ".join(str(cause).split()))


def summary_row(name: str, folder: Path, seconds: float) -> Row:
    """The row of a finished log; a failed one if its summary cannot be read."""
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        return Row(
            name,
            summary["status"],
            cost=summary["cost"],
            lower_bound=summary["lower_bound"],
            relative_gap=summary["relative_gap"],
            keyframes=summary["keyframes"],
            heading_determined=summary["heading_determined"],
            time_offset=summary["time_offset"],
            rejected_fixes=len(summary["rejected_fixes"]),
            warnings=len(summary["warnings"]),
            seconds=round(seconds, 2),
            folder=folder.name,
            model_fits=summary["model_fits"],
            doubt=next(iter(summary.get("doubts", ())), ""),
            gyro_bias_reach=(summary.get("proof_reach") or {}).get("gyro_bias"),
        )
    except (OSError, ValueError, KeyError, TypeError) as error:
        return failed_row(name, f"{folder / 'summary.json'} cannot be read: {error!r}")


def write_table(folder: Path, rows: Iterable[Row]) -> None:
    lines = [",".join(field.name for field in fields(Row))]
    lines += [",".join(map(_cell, astuple(row))) for row in rows]
    write_whole(folder / TABLE_NAME, "\n".join(lines) + "\n")


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value).lower()
    # An apostrophe makes a spreadsheet show as text what it would otherwise compute.
    text = f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    # A semicolon is quoted too, since some spreadsheets split there.
    return '"' + text.replace('"', '""') + '"' if set(text) & set('",;\t\r\n') else text
