"""Markdown tables, and the statistics in their cells."""

import statistics
from collections.abc import Sequence

from experiments.common.programs import Record


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"
    return str(value)


def markdown_table(rows: Sequence[Record]) -> str:
    """The first row's keys are the heading. Floats show three digits."""
    lines = [list(rows[0]), ["---"] * len(rows[0])]
    lines += [[_cell(value) for value in row.values()] for row in rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def median(records: Sequence[Record], field: str) -> float:
    return float(statistics.median(record[field] for record in records))


def largest(records: Sequence[Record], field: str) -> float:
    return float(max(record[field] for record in records))


def share(records: Sequence[Record], field: str) -> float:
    return sum(bool(record[field]) for record in records) / len(records)


def tally(records: Sequence[Record], field: str) -> str:
    return f"{sum(bool(record[field]) for record in records)}/{len(records)}"
