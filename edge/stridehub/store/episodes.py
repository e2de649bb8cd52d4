"""Stretches of time that a clinician has marked, to compare: whole days, or a part of one."""

import json
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from statistics import fmean
from typing import Any

from sqlite_utils import Database

from stridehub.care.measures import AMOUNTS
from stridehub.errors import InputError
from stridehub.gait.belt.asymmetry import measure_asymmetry
from stridehub.gait.instability import score_strides
from stridehub.store.hours import LEAST_AN_HOUR, days_between
from stridehub.store.journal import Author
from stridehub.store.roster import Wearer, check_name, require_wearer
from stridehub.store.walks import steps_of, strides_of, walks_between

MOST_EPISODES = 50
LONGEST = timedelta(days=92)
EARLIEST_YEAR = 1970


@dataclass(frozen=True)
class Figures:
    values: dict[str, list[float]]  # by measure: one for each day, or one for a part of a day
    baseline_ids: list[int]
    simulated: bool


def add_episode(db: Database, author: Author, name: str, title: str, first: str, last: str) -> str:
    """`first` and `last` are both local dates, or both times on one date."""
    wearer, title = require_wearer(db, name), check_name(title, "title")
    if db["episodes"].count_where("wearer_id = ?", [wearer.id]) >= MOST_EPISODES:
        raise InputError(f"There are already {MOST_EPISODES} episodes. Remove one first.")
    figures = None
    if "T" in first + last:
        span = [each.timestamp() for each in _times(first, last)]
        if span[1] > author.at + 60:
            raise InputError("A part of a day can be marked only once it is over.")
        # Now, because single strides are not kept for ever.
        figures = json.dumps(vars(_from_strides(db, wearer, *span)))
    else:
        first, last = (each.isoformat() for each in _days(first, last))
    db.execute(
        "INSERT INTO episodes (wearer_id, title, first, last, marked_by, figures) "
        "VALUES (?, ?, ?, ?, ?, ?)",
        [wearer.id, title, first, last, author.name, figures],
    )
    return f"Marked “{title}”."


def remove_episode(db: Database, name: str, episode_id: int) -> str:
    rows = db.execute(
        "DELETE FROM episodes WHERE wearer_id = ? AND id = ? RETURNING title",
        [require_wearer(db, name).id, str(episode_id)],
    ).fetchall()
    if not rows:
        raise InputError("That episode has been removed already.")
    return f"Removed the episode “{rows[0][0]}”. What was measured in it is kept."


def episodes_of(db: Database, wearer_id: int) -> list[dict[str, Any]]:
    """The earliest first."""
    query = "SELECT * FROM episodes WHERE wearer_id = ? ORDER BY first, id"
    return list(db.query(query, [wearer_id]))


def figures_of(db: Database, episode: dict[str, Any], today: str) -> Figures:
    if episode["figures"]:
        return Figures(**json.loads(episode["figures"]))
    days = days_between(db, episode["wearer_id"], episode["first"], episode["last"])
    values: dict[str, list[float]] = {}
    for day in days:
        for name, value in day.values.items():
            if day.is_whole(name) and not (day.day == today and name in AMOUNTS):
                values.setdefault(name, []).append(value)
    baseline_ids = sorted({day.baseline_id for day in days})
    return Figures(values, baseline_ids, any(day.simulated for day in days))


def _days(first: str, last: str) -> tuple[date, date]:
    try:
        days = date.fromisoformat(first), date.fromisoformat(last)
    except ValueError:
        raise InputError("Give the first and the last day, like 2027-03-14.") from None
    if not timedelta(0) <= days[1] - days[0] <= LONGEST:
        raise InputError(f"The last day must be 0 to {LONGEST.days} days after the first.")
    return days


def _times(first: str, last: str) -> tuple[datetime, datetime]:
    try:
        start, end = (datetime.strptime(each, "%Y-%m-%dT%H:%M") for each in (first, last))
    except ValueError:
        raise InputError("Give a day and both times, like 09:30, or no times.") from None
    if start.date() != end.date() or end <= start or start.year < EARLIEST_YEAR:
        raise InputError("With times, an episode must end after it starts, on the same day.")
    return start, end


def _from_strides(db: Database, wearer: Wearer, from_at: float, until_at: float) -> Figures:
    def within(walk: dict[str, Any], time_s: float) -> bool:
        return bool(
            from_at <= walk["at"] - walk["duration_s"] + time_s - walk["start_s"] < until_at
        )

    walks = walks_between(db, wearer.id, "shoes", from_at, until_at)
    belt_walks = walks_between(db, wearer.id, "belt", from_at, until_at)
    if not (walks or belt_walks):
        raise InputError("No finished walk is stored for those times. Check them under Walks.")
    steady = [
        s for w in walks for s in strides_of(db, w) if not s.excluded and within(w, s.start_s)
    ]
    values: dict[str, float] = {}
    if score := score_strides(steady, wearer.scoring):
        values["instability"] = score.score
    for name, field in (("speed", "speed_m_s"), ("clearance", "toe_clearance_mm")):
        known = [value for each in steady if (value := getattr(each, field)) is not None]
        if len(known) >= LEAST_AN_HOUR:
            values[name] = fmean(known)
    left, right = (
        [each.step_time_s for each in steady if each.step_time_s and each.foot == foot]
        for foot in ("left", "right")
    )
    if 2 * min(len(left), len(right)) >= LEAST_AN_HOUR:
        values["asymmetry"] = 200 * abs(fmean(left) - fmean(right)) / (fmean(left) + fmean(right))
    steps = [[each for each in steps_of(db, w) if within(w, each.time_s)] for w in belt_walks]
    if asymmetry := measure_asymmetry(steps):
        values["belt_asymmetry"] = asymmetry.percent
    (baseline_id,) = db.execute(
        "SELECT max(id) FROM baselines WHERE wearer_id = ? AND began_at <= ?", [wearer.id, until_at]
    ).fetchone()
    simulated = any(walk["simulated"] for walk in (*walks, *belt_walks))
    return Figures({k: [v] for k, v in values.items()}, [baseline_id or 0], simulated)
