"""Posture and cues over a span of days."""

from datetime import date, datetime, time, timedelta
from typing import Any

from sqlite_utils import Database

LISTED_CUES = 10


def span_totals(db: Database, wearer_id: int, first: date, last: date) -> dict[str, Any]:
    where = "WHERE wearer_id = ? AND day BETWEEN ? AND ?"
    days = [wearer_id, first.isoformat(), last.isoformat()]
    upright_s, slouched_s = db.execute(
        f"SELECT total(upright_s), total(slouched_s) FROM days {where}", days
    ).fetchone()
    classes = f"SELECT gait_class, total(duration_s) FROM day_classes {where} GROUP BY gait_class"
    midnights = [datetime.combine(day, time()).timestamp() for day in (first, last + timedelta(1))]
    cues, moments = "FROM cues WHERE wearer_id = ? AND at >= ? AND at < ?", [wearer_id, *midnights]
    return {
        "upright_s": upright_s,
        "slouched_s": slouched_s,
        "class_s": dict(db.execute(classes, days)),
        "cue_counts": dict(
            db.execute(f"SELECT coalesce(outcome, 'unknown'), count(*) {cues} GROUP BY 1", moments)
        ),
        "cues": list(
            db.query(
                f"SELECT at, reason, outcome {cues} ORDER BY id DESC LIMIT {LISTED_CUES}", moments
            )
        ),
    }


def day_totals(db: Database, wearer_id: int) -> dict[str, dict[str, Any]]:
    """Every day's, by date."""
    days = {r["day"]: r for r in db.query("SELECT * FROM days WHERE wearer_id = ?", [wearer_id])}
    for day, column, amount in db.execute(
        "SELECT day, replace(gait_class, '-', '_') || '_s', duration_s FROM day_classes "
        "WHERE wearer_id = :id UNION ALL "
        "SELECT date(at, 'unixepoch', 'localtime') AS day, 'heeded_cue_count', count(*) FROM cues "
        "WHERE wearer_id = :id AND outcome = 'heeded' GROUP BY day",
        {"id": wearer_id},
    ):
        days.setdefault(day, {})[column] = amount
    return days
