"""The hourly sums, read back as the measures of a day or an hour."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlite_utils import Database

DAYTIME_HOURS = (8, 19)  # the first and the last; shoes are on charge for the rest
LEAST_HEARD_S = 6 * 3600  # of that time, or a flat battery would read as less walking
LEAST_A_DAY, LEAST_AN_HOUR = 30, 6  # strides or steps, for a mean worth showing
_SUMS = (
    *("simulated_count", "heard_s", "walking_s", "belt_heard_s", "belt_walking_s"),
    *("speed_sum_m_s", "speed_count", "clearance_sum_mm", "clearance_count"),
    *("score_sum", "score_count", "left_sum_s", "left_count", "right_sum_s", "right_count"),
    *("belt_left_sum_s", "belt_left_count", "belt_right_sum_s", "belt_right_count"),
)
_TOTALS = ", ".join(
    [f"total({name}) AS {name}" for name in _SUMS]
    + [
        f"total({name}) FILTER (WHERE hour BETWEEN {DAYTIME_HOURS[0]} AND {DAYTIME_HOURS[1]}) "
        f"AS daytime_{name}"
        for name in ("heard_s", "belt_heard_s")
    ]
)


@dataclass(frozen=True)
class Period:
    day: str
    hour: int | None  # None for the whole day
    baseline_id: int
    values: dict[str, float]  # by measure, of those that there was enough walking for
    daytime_heard_s: dict[str, float]  # by measure of amount: how long its devices were on
    simulated: bool

    def is_whole(self, measure: str) -> bool:
        return self.daytime_heard_s.get(measure, LEAST_HEARD_S) >= LEAST_HEARD_S


def baseline_days(db: Database, wearer_id: int, baseline_id: int) -> list[Period]:
    rows = db.query(
        f"SELECT day, baseline_id, {_TOTALS} FROM hours WHERE wearer_id = ? AND baseline_id = ? "
        "GROUP BY day ORDER BY day",
        [wearer_id, baseline_id],
    )
    return [_period(row) for row in rows]


def days_between(db: Database, wearer_id: int, first: str, last: str) -> list[Period]:
    """On the day of a new baseline, means are the new one's, and amounts the whole day's."""
    days: dict[str, Period] = {}
    for row in db.query(
        f"SELECT day, baseline_id, {_TOTALS} FROM hours WHERE wearer_id = ? "
        "AND day BETWEEN ? AND ? GROUP BY day, baseline_id ORDER BY day, baseline_id",
        [wearer_id, first, last],
    ):
        period = _period(row)
        if earlier := days.get(period.day):
            for name in period.daytime_heard_s.keys() & earlier.values.keys():
                period.values[name] = period.values.get(name, 0.0) + earlier.values[name]
                period.daytime_heard_s[name] += earlier.daytime_heard_s[name]
        days[period.day] = period
    return list(days.values())


def hours_of(db: Database, wearer_id: int, day: str) -> list[Period]:
    rows = db.query(
        f"SELECT day, hour, max(baseline_id) AS baseline_id, {_TOTALS} FROM hours "
        "WHERE wearer_id = ? AND day = ? GROUP BY hour ORDER BY hour",
        [wearer_id, day],
    )
    return [_period(row) for row in rows]


def _period(sums: Mapping[str, Any]) -> Period:
    hour = sums.get("hour")
    least = LEAST_A_DAY if hour is None else LEAST_AN_HOUR
    values = {}
    for name, total, count, needed in (
        ("speed", "speed_sum_m_s", "speed_count", least),
        ("clearance", "clearance_sum_mm", "clearance_count", least),
        ("instability", "score_sum", "score_count", 1),
    ):
        if sums[count] >= needed:
            values[name] = sums[total] / sums[count]
    heard_s = {}
    for source in ("", "belt_"):
        counts = sums[f"{source}left_count"], sums[f"{source}right_count"]
        if 2 * min(counts) >= least:
            left_s = sums[f"{source}left_sum_s"] / counts[0]
            right_s = sums[f"{source}right_sum_s"] / counts[1]
            values[f"{source}asymmetry"] = 200 * abs(left_s - right_s) / (left_s + right_s)
        # With nothing heard, no walking is not known to be none.
        if sums[f"{source}heard_s"] or sums[f"{source}walking_s"]:
            values[f"{source}walking"] = sums[f"{source}walking_s"] / 60
        heard_s[f"{source}walking"] = sums[f"daytime_{source}heard_s"]
    simulated = bool(sums["simulated_count"])
    return Period(sums["day"], hour, sums["baseline_id"], values, heard_s, simulated)
