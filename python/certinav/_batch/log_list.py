"""The list of logs: a table with a header of option names, or bare paths."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from .. import _core
from .._logs import AIDS

LOG_OPTIONS = ("bag", "imu", "gnss")
#: Files that belong to one log, and so are never common to all.
OWN_FILE_OPTIONS = (*LOG_OPTIONS, *AIDS)
_COMMENT = re.compile(r"\s*#(?!\d)")  # "#12" is a name


@dataclass(frozen=True)
class Entry:
    """One log of the list."""

    name: str
    options: dict[str, str]  # as written, so paths are relative to the list


def read_log_list(path: Path) -> tuple[list[Entry], list[str]]:
    """The entries, and warnings about the list."""
    rows = _rows(path)
    header = [_column_name(cell) for cell in rows[0][1]] if rows else []
    has_header = any(column in header for column in LOG_OPTIONS) and not (
        len(header) == 1 and (path.parent / rows[0][1][0]).exists()
    )
    known = {*_core.option_kinds("smooth"), "name"} - {"out"}
    warnings = []
    if has_header:
        rows = rows[1:]
        if repeated := sorted(column for column in known if header.count(column) > 1):
            raise ValueError(f"{path} has two columns named '{repeated[0]}'")
        warnings = [
            f"{path}: the column '{column}' is not an option of a log, and was ignored"
            for column in header
            if column and column not in known
        ]

    entries: dict[str, Entry] = {}
    for line, cells in rows:
        where = f"{path}, line {line}"
        columns = header if has_header else _bare_columns(cells, where)
        if len(cells) > len(columns):
            raise ValueError(f'{where} has more cells than the header; quote a list, as "0,0,1"')
        pairs = zip(columns, cells, strict=False)
        entry = _entry({column: cell for column, cell in pairs if cell and column in known}, line)
        if entry.name in entries:
            raise ValueError(
                f"{where} repeats '{entry.name}'; give each log its own in a column 'name'"
            )
        entries[entry.name] = entry
    if not entries:
        raise ValueError(f"{path} lists no logs")
    return list(entries.values()), warnings


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    """Line numbers and cells, without comments, empty rows or a spreadsheet's padding."""
    lines = io.StringIO(_core.read_text(str(path))).readlines()
    lines = ["\n" if _COMMENT.match(line) else line for line in lines]
    first = next((line for line in lines if line.strip()), "")
    reader = csv.reader(lines, delimiter=max(",;\t", key=first.count), skipinitialspace=True)
    rows = []
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append((reader.line_num, cells))
    except csv.Error as error:
        raise ValueError(f"{path}, line {reader.line_num}: {error}") from None
    return rows


def _column_name(cell: str) -> str:
    return cell.lower().replace("_", "-").replace(" ", "-").lstrip("-")


def _bare_columns(cells: list[str], where: str) -> list[str]:
    if len(cells) > 2:
        raise ValueError(
            f"{where}: without a header, a line holds a bag, a folder, or an IMU and a GNSS file"
        )
    return ["bag"] if len(cells) == 1 else ["imu", "gnss"]


def _entry(cells: dict[str, str], line: int) -> Entry:
    named_by = (cells[column] for column in ("name", *LOG_OPTIONS, "config") if column in cells)
    name = next(named_by, f"line {line}")
    return Entry(name, {column: cell for column, cell in cells.items() if column != "name"})
