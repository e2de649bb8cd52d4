"""A recording's `label` column, as stretches of time."""

import re
from bisect import bisect_right

import numpy as np

from stridehub.recordings.cells import NO_SAMPLE
from stridehub.signals.blocks import Floats


class Labels:
    def __init__(self) -> None:
        self.names: list[str] = []  # of each stretch; empty where the cells are
        self._starts_s: list[float] = []
        self._codes: dict[str, float] = {}
        self._by_code: list[str] = []

    def code(self, cell: str) -> float:
        """A number for the cell's text, so that it can travel with the samples."""
        if cell not in self._codes:
            # Fixed-width exports pad a cell with NULs.
            name = re.sub(r"[\s_]+", "-", cell.replace("\0", "").strip().lower())
            self._codes[cell] = float(len(self._by_code))
            self._by_code.append("" if name in NO_SAMPLE else name)
        return self._codes[cell]

    def add(self, time_s: Floats, codes: Floats) -> None:
        for row in np.flatnonzero(np.diff(codes, prepend=-1)):
            name = self._by_code[int(codes[row])]
            if self.names[-1:] != [name]:
                self.names.append(name)
                self._starts_s.append(float(time_s[row]))

    def stretch_at(self, time_s: float, settled_s: float) -> int | None:
        """The stretch's number. None within `settled_s` of a change of label."""
        number = bisect_right(self._starts_s, time_s) - 1
        if number < 0 or (number > 0 and time_s - self._starts_s[number] < settled_s):
            return None
        return number
