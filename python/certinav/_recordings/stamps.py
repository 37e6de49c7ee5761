"""Integer nanosecond stamps, and the clocks that they are on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._arrays import Flags, Floats
from .._logs import Clock
from .notes import Notes

Nanoseconds: TypeAlias = NDArray[np.int64]

SECOND = 10**9
_YEAR_2000 = 946_684_800 * SECOND  # smaller stamps count from boot or from a simulation's start

# Two drivers whose stamps differ by more than this are not on one clock. It is well above any
# latency, and below the 18 s between GPS time and UTC.
LONGEST_LATENCY = 5 * SECOND
_LARGEST_JITTER = 2 * SECOND  # of the latency, in a bag that was recorded as things happened


@dataclass(frozen=True)
class Series:
    """The messages of one topic."""

    stamp: Nanoseconds  # of the measurement
    recorded: Nanoseconds  # when the recorder got the message
    values: Floats  # a row a message
    notes: Notes
    names: tuple[str, ...] = ()  # of the columns, in a vendor's own message

    def where(self, mask: Flags) -> Series:
        return replace(
            self, stamp=self.stamp[mask], recorded=self.recorded[mask], values=self.values[mask]
        )

    def latency(self) -> int:
        """How much later than its stamp a message is typically recorded."""
        return median(self.recorded - self.stamp)

    def was_recorded_live(self) -> bool:
        """The recording times of a converted or simulated bag say nothing of its clocks."""
        latencies = self.recorded - self.stamp - self.latency()
        return bool(np.percentile(abs(latencies), 90) < _LARGEST_JITTER)


def median(values: Nanoseconds) -> int:
    """A middle value, found with no rounding to double."""
    return int(np.sort(values)[len(values) // 2])


def is_date(stamp: int) -> bool:
    return stamp > _YEAR_2000


def to_seconds(stamps: Nanoseconds) -> tuple[Floats, Clock]:
    """Times after an epoch, and their clock. Stamps that are dates are Unix time, and so UTC."""
    first = int(stamps[0])
    clock = Clock(first // SECOND, "utc") if is_date(first) else Clock()
    return (stamps - clock.epoch * SECOND) / SECOND, clock


def with_usable_stamps(series: Series) -> Series:
    """Falls back on the recording times where a driver did not fill in its headers."""
    stamped = series.stamp > 0
    if _advances(series.stamp[stamped], len(stamped)):
        # The first message of a simulation is rightly stamped zero.
        stamped[0] |= len(stamped) > 1 and 0 < series.stamp[1] <= 2 * SECOND
        return series.where(series.notes.keep(stamped, "have a header stamp of zero"))
    series.notes.add(
        "the header stamps are zero or do not advance, so the recording times were used; "
        "they are late and uneven"
    )
    return replace(series, stamp=series.recorded)


def on_clock_of(series: Series, reference: Series) -> Series:
    """Moves stamps that a device made on its own clock to the clock of another topic."""
    shift = series.latency() - reference.latency()
    live = series.was_recorded_live() and reference.was_recorded_live()
    if abs(shift) <= LONGEST_LATENCY or not live:
        return series
    return _shifted(series, shift, "are not on the clock of the fixes")


def on_calendar(series: Series) -> Series:
    """Moves stamps that count from boot to the recorder's clock, if that one tells the date."""
    recorder_alone_has_dates = is_date(int(series.recorded[0])) and not is_date(
        int(series.stamp[0])
    )
    if not (recorder_alone_has_dates and series.was_recorded_live()):
        return series
    return _shifted(series, series.latency(), "are not dates")


def _shifted(series: Series, shift: int, reason: str) -> Series:
    series.notes.add(
        f"the header stamps {reason}, so {shift / SECOND:.3f} s was added to them, "
        "as found from the recording times"
    )
    return replace(series, stamp=series.stamp + shift)


def _advances(stamps: Nanoseconds, count: int) -> bool:
    """Whether most of `count` messages have a stamp, and the stamps are not stuck."""
    if 2 * len(stamps) <= count:
        return False
    return len(stamps) == 1 or bool(np.ptp(stamps) > 0)
