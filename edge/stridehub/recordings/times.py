"""A table's first column to seconds, whatever it counts in."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.clock_times import ClockTimes
from stridehub.signals.blocks import Floats

UNITS_A_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
UNIT_WORDS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
# Units are 1,000 apart, so at most one gives a rate in either range. A step of exactly 1 is
# in neither: it may be a second, a millisecond or a count of rows.
POSSIBLE_HZ, LIKELY_HZ = (1.5, 950.0), (10.0, 600.0)
STATED_HZ = (0.6, 20_000.0)  # within this, the header is believed
LEAST_STEPS = 20  # fewer cannot overrule it
MOST_SCATTER_STEPS = 30  # from one row to the next, as a rule, for sorting to be done here
EPOCH_FROM_S = 1e8  # a later time is a date
MOST_TIME_S = 1e11  # past any clock's
COARSE_STEP_S, COARSE_SHARE = 0.012, 0.4  # a clock this slow, with this share of its times repeated
MOST_ROWS_A_TICK = 2000


@dataclass
class Origin:
    """The date that counts as 0, once it is known. A zip's tables share one."""

    count: float | None = None


@dataclass(frozen=True)
class TimeColumn:
    where: str  # for messages
    stated_unit: str | None
    told_unit: str | None
    own_axis: bool  # kept as it is, even where it holds dates
    clock: ClockTimes | None
    origin: Origin


def in_seconds(
    batches: Iterable[Floats], column: TimeColumn, warnings: list[str]
) -> Iterator[Floats]:
    """Dates and times of day count from the first sample. Rows without a time are left out."""
    per_second, origin, untimed_count = 0.0, 0.0, 0
    for batch in batches:
        rows = _where_timed(batch, np.inf)
        if len(rows) and column.clock:
            rows[:, 0] = column.clock.unwrap(rows[:, 0])
        if len(rows) and not per_second:
            per_second = UNITS_A_SECOND[_unit(rows[:, 0], column, warnings)]
            own_axis = column.own_axis and per_second == 1
            if column.clock or (not own_axis and np.median(rows[:, 0]) > EPOCH_FROM_S * per_second):
                if column.origin.count is None:
                    column.origin.count = float(rows[0, 0])
                origin = column.origin.count
        if len(rows) and (origin or per_second != 1):
            rows[:, 0] = np.round((rows[:, 0] - origin) / per_second, 6)
        rows = _where_timed(rows, MOST_TIME_S)
        untimed_count += len(batch) - len(rows)
        if len(rows):
            yield rows
    if untimed_count:
        warnings.append(f"Left out {untimed_count} row(s) whose time was missing or impossible.")


def spread_out(batches: Iterable[Floats], warnings: list[str]) -> Iterator[Floats]:
    """Where the clock ticks more slowly than the samples come, share each tick among its rows."""
    tick_s, held = None, None
    for batch in batches:
        if tick_s is None and (tick_s := _coarse_tick_s(batch)):
            warnings.append(
                f"The times change only every {tick_s:.3g} s, so the rows between were spread "
                "evenly. Timings are less exact."
            )
        if not tick_s:
            yield batch
            continue
        rows = batch if held is None else np.concatenate([held, batch])
        changes = np.flatnonzero(np.diff(rows[:, 0])) + 1
        last = changes[-1] if len(changes) else 0
        whole = last if len(rows) - last <= MOST_ROWS_A_TICK else len(rows)
        held = rows[whole:].copy()
        if whole:
            yield _spread(rows, tick_s)[:whole]
    if tick_s and held is not None and len(held):
        yield _spread(held, tick_s)


def _where_timed(rows: Floats, most: float) -> Floats:
    timed = np.abs(rows[:, 0]) <= most
    return rows if timed.all() else rows[timed]


def _unit(times: Floats, column: TimeColumn, warnings: list[str]) -> str:
    moves, steps = np.diff(times), np.diff(np.sort(times))
    moves, steps = moves[moves != 0], steps[steps > 0]
    step = float(np.median(steps)) if len(steps) else np.inf
    if len(steps) >= LEAST_STEPS and np.mean(moves < 0) > 0.25:
        is_scattered = np.median(np.abs(moves)) > MOST_SCATTER_STEPS * step
        if is_scattered or np.mean(moves < 0) > 0.9:
            raise InputError(f"{column.where}: the times run backwards. Sort the rows by time.")
    if column.clock or column.told_unit:
        return "s" if column.clock else str(column.told_unit)
    stated = column.stated_unit

    def giving(rates_hz: tuple[float, float]) -> list[str]:
        low, high = rates_hz
        return [u for u, count in UNITS_A_SECOND.items() if low * step <= count <= high * step]

    if stated is None:
        if not giving(POSSIBLE_HZ):
            raise InputError(
                f"{column.where}: neither its name nor its steps tell the unit. "
                "Give --time-unit s, ms, us or ns."
            )
        return giving(POSSIBLE_HZ)[0]
    if len(steps) < LEAST_STEPS or stated in giving(STATED_HZ) or not giving(LIKELY_HZ):
        return stated
    found = giving(LIKELY_HZ)[0]
    warnings.append(
        f"The times are said to be in {UNIT_WORDS[stated]}, but their steps show "
        f"{UNIT_WORDS[found]}, and they were read so. --time-unit overrules that."
    )
    return found


def _coarse_tick_s(rows: Floats) -> float:
    """0 for a clock that is fine enough. A repeated row, or another device's, is no new sample."""
    steps_s = np.diff(rows[:, 0])
    repeated = steps_s == 0
    if len(steps_s) < LEAST_STEPS or repeated.mean() < COARSE_SHARE or not (steps_s > 0).any():
        return 0.0
    changed = np.count_nonzero(np.abs(np.diff(rows[:, 1:], axis=0)) > 0, axis=1) > 0
    tick_s = float(np.median(steps_s[steps_s > 0]))
    # While nothing moves, rows are alike with any clock.
    fresh_share = changed[repeated].mean() / max(changed[~repeated].mean(), 1e-9)
    return tick_s if tick_s >= COARSE_STEP_S and fresh_share > 0.5 else 0.0


def _spread(rows: Floats, tick_s: float) -> Floats:
    starts = np.flatnonzero(np.diff(rows[:, 0], prepend=np.nan) != 0)
    counts = np.diff(starts, append=len(rows))
    spans_s = np.diff(rows[starts, 0], append=np.inf)
    spans_s[(spans_s < 0) | (spans_s > 1.5 * tick_s)] = tick_s  # a gap stays a gap
    places = np.arange(len(rows)) - np.repeat(starts, counts)
    rows[:, 0] += places * np.repeat(spans_s / counts, counts)
    return rows
