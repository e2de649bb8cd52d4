"""Rows into rising time, whatever the clock did, and with no two stretches run together."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stridehub.signals.blocks import Floats

REACH = 150  # rows either side that show where one belongs
LEAST_SIDE = 10  # a shorter run before or after a step back is a stray, not a stretch
LEAST_RESET_S = 0.05  # a clock put back by less bends one stride by less than a sample or two
RESET_GAP_S = 5.0  # long enough to end a walk
STRAY_S, STRAY_PERIODS = 5.0, 3  # from where it stands in the file: always; or onto another row
ALIKE_ROWS, PERIOD_ROWS = 5, 16


def in_order(batches: Iterable[Floats], warnings: list[str]) -> Iterator[Floats]:
    """A batch that is in order, and whose neighbours are, passes through untouched."""
    sorter = _Sorter()
    for rows in batches:
        if len(ready := sorter.push(rows)):
            yield ready
    if len(ready := sorter.finish()):
        yield ready
    warnings += sorter.losses()


class _Sorter:
    def __init__(self) -> None:
        self._held: Floats = np.empty((0, 1))
        self._first: Floats | None = None
        self._told_s = self._repeated_to_s = -np.inf
        self._shift_s = 0.0
        self._dropped_count = self._moved_count = self._reset_count = 0
        self._first_reset_s = 0.0

    def push(self, rows: Floats) -> Floats:
        if self._first is None:
            self._first, self._held = rows[:ALIKE_ROWS].copy(), rows[:0]
        if self._shift_s:
            rows[:, 0] += self._shift_s
        rows, held = self._without_repeat(rows), self._held
        if len(rows) >= 2 * REACH and self._rises(held, rows):
            self._held = rows
            return self._tell(held)
        # The newest rows cannot be judged yet, and those before them may still gain neighbours.
        rows = self._across_resets(np.concatenate([held, rows]), unjudged=REACH)
        ordered = self._sorted(rows[:-REACH])
        self._held = np.concatenate([ordered[-4 * REACH :], rows[-REACH:]])
        return self._tell(ordered[: -4 * REACH])

    def finish(self) -> Floats:
        if self._rises(self._held):
            return self._held
        return self._sorted(self._across_resets(self._held, unjudged=0))

    def losses(self) -> Iterator[str]:
        if self._dropped_count:
            yield f"Left out {self._dropped_count} row(s) whose time repeated or went backwards."
        if self._moved_count:
            yield f"The time went backwards {self._moved_count} time(s), and the rows were sorted."
        if self._reset_count:
            yield (
                f"The clock was put backwards {self._reset_count} time(s), first after "
                f"{self._first_reset_s:.1f} s. What follows was moved on to after a gap, by "
                f"{self._shift_s:.1f} s in all."
            )

    def _rises(self, *batches: Floats) -> bool:
        time_s = np.concatenate([[self._told_s], *(rows[:, 0] for rows in batches)])
        return bool((time_s[1:] > time_s[:-1]).all())

    def _tell(self, rows: Floats) -> Floats:
        self._told_s = rows[-1, 0] if len(rows) else self._told_s
        return rows

    def _without_repeat(self, rows: Floats) -> Floats:
        """Pass over the rest of a stretch that was written twice."""
        if np.isinf(self._repeated_to_s):
            return rows
        later = np.flatnonzero(rows[:, 0] > self._repeated_to_s)
        count = int(later[0]) if len(later) else len(rows)
        self._dropped_count += count
        if len(later):
            self._repeated_to_s = -np.inf
        return rows[count:]

    def _across_resets(self, rows: Floats, unjudged: int) -> Floats:
        """Dropping what overlaps would hide the lost time inside a stride."""
        from_row = 0
        while (at := _next_reset(rows[:, 0], from_row, len(rows) - unjudged)) is not None:
            latest_s, from_row = rows[at - 1, 0], at
            if self._is_repeat(rows, at):
                self._repeated_to_s = latest_s
                rows = np.concatenate([rows[:at], self._without_repeat(rows[at:])])
                continue
            shift_s = latest_s + RESET_GAP_S - rows[at, 0]
            rows[at:, 0] += shift_s
            self._first_reset_s = self._first_reset_s if self._reset_count else latest_s
            self._shift_s, self._reset_count = self._shift_s + shift_s, self._reset_count + 1
        return rows

    def _is_repeat(self, rows: Floats, at: int) -> bool:
        starts = np.flatnonzero(rows[:at, 0] == rows[at, 0])[:ALIKE_ROWS]
        earlier = [self._first, *(rows[start : start + ALIKE_ROWS] for start in starts)]
        these = rows[at : at + ALIKE_ROWS]
        return any(
            np.array_equal(each, these, equal_nan=True) for each in earlier if each is not None
        )

    def _sorted(self, rows: Floats) -> Floats:
        count = len(rows)
        if (np.diff(rows[:, 0]) < 0).any():
            rows = rows[_fitting(rows[:, 0])]
            self._moved_count += int((np.diff(rows[:, 0]) < 0).sum())
            rows = rows[rows[:, 0].argsort(kind="stable")]
        rows, joined_count = _one_for_each_time(rows[rows[:, 0] > self._told_s])
        self._dropped_count += count - len(rows) - joined_count
        return rows


def _next_reset(time_s: Floats, from_row: int, to_row: int) -> int | None:
    """The first step back after which the times stay back."""
    from_row = max(from_row, LEAST_SIDE - 1)
    steps_s = np.diff(time_s[from_row : max(min(to_row, len(time_s) - LEAST_SIDE + 1), 0)])
    for at in (np.flatnonzero(steps_s < -LEAST_RESET_S) + from_row + 1).tolist():
        before_s, after_s = time_s[max(at - REACH, 0) : at], time_s[at : at + REACH]
        period_s = min(_period_s(before_s), _period_s(after_s))
        expected_s = np.median(before_s + period_s * np.arange(len(before_s), 0, -1))
        found_s = np.median(after_s - period_s * np.arange(len(after_s)))
        if expected_s - found_s > max((time_s[at - 1] - time_s[at]) / 2, LEAST_RESET_S):
            return int(at)
    return None


def _period_s(time_s: Floats) -> float:
    """By medians, which a few strays do not move, and over several rows, as phones are uneven."""
    lag = min(len(time_s) // 2, PERIOD_ROWS)
    return abs(float(np.median(time_s[lag:] - time_s[:-lag]))) / lag


def _fitting(time_s: Floats) -> list[int]:
    """The rows that are in place, or that belong in a hole nearby."""
    # Near either end a stray could itself be the median, unless it is reined in.
    low_s = np.quantile(time_s[:REACH], 0.25, method="higher") - STRAY_S / 2
    high_s = np.quantile(time_s[-REACH:], 0.75, method="lower") + STRAY_S / 2
    reined_s = time_s.clip(low_s, high_s) if low_s < high_s else time_s
    padded = np.pad(reined_s, REACH, constant_values=(-np.inf, np.inf))
    around = sliding_window_view(padded, 2 * REACH + 1)
    pieces = np.array_split(around, len(around) // 1000 + 1)  # to bound the memory
    # Where times rise, each is the median of those around it.
    off_s = np.abs(time_s - np.concatenate([np.partition(p, REACH)[:, REACH] for p in pieces]))
    order = time_s.argsort(kind="stable")
    steps_s = np.diff(time_s[order])
    period_s = float(np.median(steps_s[steps_s > 0]))
    close = np.flatnonzero(steps_s < 0.6 * period_s)
    first, second = order[close], order[close + 1]
    further = np.where(off_s[first] > off_s[second], first, second)
    fits = off_s <= STRAY_S
    fits[further[off_s[further] > STRAY_PERIODS * period_s]] = False
    rows: list[int] = np.flatnonzero(fits).tolist()
    return rows


def _one_for_each_time(rows: Floats) -> tuple[Floats, int]:
    """Each cell's first sample. Also count the rows that gave one: devices may have a row each."""
    starts = np.flatnonzero(np.diff(rows[:, 0], prepend=np.nan) != 0)
    if len(starts) == len(rows):
        return rows, 0
    numbers = np.where(np.isnan(rows), len(rows), np.arange(len(rows))[:, None])
    taken = np.minimum.reduceat(numbers, starts)
    taken = np.where(taken < len(rows), taken, starts[:, None])
    return np.take_along_axis(rows, taken, axis=0), len(np.unique(taken)) - len(starts)
