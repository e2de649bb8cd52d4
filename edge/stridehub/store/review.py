"""Show each finished day to its wearer's watches, once, and raise an alert for what they find."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from statistics import median

from sqlite_utils import Database

from stridehub.care.measures import MEASURES
from stridehub.care.watch import MOST_USUAL_DAYS, Change, Watch
from stridehub.store.hours import Period, baseline_days
from stridehub.store.records import Stamp

FIRST_TRUE_DAY = "2026"  # an earlier one came from a clock that was not set yet


def review_days(db: Database, now: Stamp) -> None:
    for wearer_id, baseline_id in db.execute(
        "SELECT wearer_id, max(id) FROM baselines GROUP BY wearer_id"
    ).fetchall():
        with db.atomic():
            _review(db, wearer_id, baseline_id, now)


def load_watches(db: Database, baseline_id: int) -> dict[str, Watch]:
    rows = db.execute("SELECT measure, state FROM watches WHERE baseline_id = ?", [baseline_id])
    return {name: Watch(**json.loads(state)) for name, state in rows}


def _review(db: Database, wearer_id: int, baseline_id: int, now: Stamp) -> None:
    # A set, and not "since the last one": a clock that jumped ahead would stop all review.
    rows = db.execute("SELECT day FROM reviewed_days WHERE baseline_id = ?", [baseline_id])
    reviewed = {day for (day,) in rows}
    days = [each for each in baseline_days(db, wearer_id, baseline_id) if each.day < now.day]
    days = [each for each in days if each.day >= FIRST_TRUE_DAY or now.day < FIRST_TRUE_DAY]
    due = [each for each in days if each.day not in reviewed]
    watches = load_watches(db, baseline_id)
    # Beside shoes, a phone that is heard but not walking has only been left on the table.
    has_shoes = db["devices"].count_where("wearer_id = ? AND place != 'belt'", [wearer_id])
    for name, measure in MEASURES.items():
        usable = [each for each in due if name in each.values and each.is_whole(name)]
        if not usable or (name == "belt_walking" and has_shoes):
            continue
        watch, usual_heard_s = watches.get(name, Watch()), _usual_heard_s(name, days)
        for each in usable:
            was_changed = bool(watch.changed)
            # An amount is made up for the hours in which its devices were off.
            unheard = max(usual_heard_s / each.daytime_heard_s.get(name, 1), 1)
            change = watch.add(measure, each.day, each.values[name] * unheard)
            if was_changed and (change or not watch.changed):
                db.execute(
                    "UPDATE findings SET ended_on = ?, worsened = ? "
                    "WHERE baseline_id = ? AND measure = ? AND ended_on IS NULL",
                    [each.day, change is not None, baseline_id, name],
                )
            if change:
                _raise(db, wearer_id, baseline_id, name, change, now)
        db.execute(
            "REPLACE INTO watches VALUES (?, ?, ?, ?)",
            [baseline_id, name, usable[-1].day, json.dumps(asdict(watch))],
        )
    for each in due:
        db.execute("INSERT INTO reviewed_days VALUES (?, ?)", [baseline_id, each.day])


def _usual_heard_s(name: str, days: Sequence[Period]) -> float:
    heard_s = [each.daytime_heard_s.get(name, 0.0) for each in days if each.is_whole(name)]
    return median(heard_s[:MOST_USUAL_DAYS])


def _raise(
    db: Database, wearer_id: int, baseline_id: int, name: str, change: Change, now: Stamp
) -> None:
    """One decline shows in several measures. Until staff have seen it, that is one alert."""
    waiting = "SELECT id FROM alerts WHERE wearer_id = ? AND acknowledged_at IS NULL"
    if not db.execute(waiting, [wearer_id]).fetchall():
        db.execute("INSERT INTO alerts (wearer_id, raised_at) VALUES (?, ?)", [wearer_id, now.at])
    db.execute(
        f"INSERT INTO findings (alert_id, baseline_id, measure, evidence) "
        f"VALUES (({waiting}), ?, ?, ?)",
        [wearer_id, baseline_id, name, json.dumps(asdict(change))],
    )
