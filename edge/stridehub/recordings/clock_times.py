"""Times of day, with or without a date, to seconds."""

import math
import re
from contextlib import suppress
from datetime import date

import numpy as np

from stridehub.recordings.cells import NO_SAMPLE
from stridehub.signals.blocks import Floats

CLOCK_TIME = re.compile(
    r"(?:(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}),?[ t_]+)?"
    r"(?:(?P<hours>\d\d?):)?(?P<minutes>\d\d?):(?P<seconds>\d\d?)"
    r"(?:[.,](?P<fraction>\d{1,12})|:(?P<milliseconds>\d{1,3}))?"
    r" ?(?P<half>am|pm)? ?(?:z|utc|(?P<sign>[-+])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?"
)
HOUR_S, DAY_S = 3600, 86_400
WRAP_WITHIN_S = 60.0


class ClockTimes:
    """Seconds since the midnight that began the first date."""

    def __init__(self) -> None:
        self._days: dict[str | None, int] = {None: 0}
        self._first_ordinal: int | None = None
        self._last_s, self._wrapped_s = math.nan, 0.0

    def parse(self, cell: str) -> float:
        """Raises ValueError."""
        cell = cell.lower()
        if not (match := CLOCK_TIME.fullmatch(cell)):
            if cell in NO_SAMPLE:
                return math.nan
            raise ValueError(cell)
        hours = int(match["hours"] or 0)
        if match["half"]:
            hours = hours % 12 + 12 * (match["half"] == "pm")
        minutes = 60 * hours + int(match["minutes"])
        if match["sign"]:
            ahead = 60 * int(match["zone_hours"]) + int(match["zone_minutes"] or 0)
            minutes -= ahead if match["sign"] == "+" else -ahead
        part_s = float(f"0.{match['fraction'] or 0}") + int(match["milliseconds"] or 0) / 1000
        return DAY_S * self._day(match["date"]) + 60 * minutes + int(match["seconds"]) + part_s

    def unwrap(self, time_s: Floats) -> Floats:
        """Carry on over midnight, a 12-hour clock's noon, and an hour that is lost or put back."""
        steps_s = np.diff(time_s, prepend=self._last_s)
        added_s = -DAY_S * (np.abs(steps_s - DAY_S) < 1.0)  # rows that were swapped at midnight
        for period_s in (DAY_S, DAY_S // 2, HOUR_S):
            added_s += period_s * (np.abs(steps_s + period_s) < WRAP_WITHIN_S)
        wrapped_s = self._wrapped_s + added_s.cumsum()
        self._last_s, self._wrapped_s = float(time_s[-1]), float(wrapped_s[-1])
        unwrapped_s: Floats = time_s + wrapped_s
        return unwrapped_s

    def _day(self, text: str | None) -> int:
        if text not in self._days:
            # 01/02 may be either month, but a new date is nearly always the next day.
            day = len(self._days) - 1
            if text and re.match(r"\d{4}", text):
                with suppress(ValueError):
                    ordinal = date(*map(int, re.split(r"[-/.]", text))).toordinal()
                    self._first_ordinal = self._first_ordinal or ordinal
                    day = ordinal - self._first_ordinal
            self._days[text] = day
        return self._days[text]
