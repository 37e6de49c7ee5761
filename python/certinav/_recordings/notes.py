"""Telling the user what a reader skipped or assumed."""

from __future__ import annotations

import numpy as np

from .._arrays import Flags


class Notes:
    """The warnings of one log, each under the name of its source."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._lines: list[str] = []

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._lines)

    def add(self, text: str) -> None:
        self._lines.append(f"{self.source}: {text}")

    def refusal(self, text: str) -> ValueError:
        return ValueError(f"{self.source}: {text}")

    def count(self, affected: Flags, text: str) -> None:
        """Says how many messages `text` is true of, if any."""
        if affected.any():
            self.add(f"{np.count_nonzero(affected)} of {len(affected)} messages {text}")

    def keep(self, good: Flags, fault: str) -> Flags:
        """Passes on a mask, and reports the messages that it leaves out. Refuses if that is all."""
        if not good.any():
            raise self.refusal(f"all {len(good)} messages {fault}")
        self.count(~good, f"{fault}, and were skipped")
        return good
