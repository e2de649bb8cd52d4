"""Weeks of made-up history for a simulated wearer, as the summaries that a hub keeps."""

import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from sqlite_utils import Database

from stridehub.care.rules import SLOUCHING
from stridehub.store.records import register_boot

WALKING_HOURS = range(8, 20)
DECLINE_DAYS = 4  # that it takes to set in
SPEED_SD_M_S = 0.02
STEP_S = 0.6


@dataclass(frozen=True)
class Past:
    """Set near what the wearer's live walking measures, so that today follows on."""

    speed_m_s: float
    instability: float
    asymmetry_pct: float
    walking_min: float
    clearance_mm: float
    slouched_share: float | None = None  # None without a posture model
    # Seconds in each, for a second of walking.
    classes: Mapping[str, float] = field(default_factory=dict)
    declining_days: int = 0  # before those, they were faster and steadier than they now are


def write_history(
    db: Database, wearer_id: int, past: Past, today: date, day_count: int, has_phone: bool
) -> None:
    """The days before today, into the wearer's current baseline."""
    rng, boot_id = random.Random(wearer_id), register_boot(db, "simulated history")
    began_at = datetime.combine(today - timedelta(day_count), time()).timestamp()
    (baseline_id,) = db.execute(
        "UPDATE baselines SET began_at = ? "
        "WHERE id = (SELECT max(id) FROM baselines WHERE wearer_id = ?) RETURNING id",
        [began_at, wearer_id],
    ).fetchall()[0]
    rows: dict[str, list[dict[str, object]]] = {
        "hours": [],
        "days": [],
        "day_classes": [],
        "cues": [],
    }
    for days_ago in range(day_count, 0, -1):
        day = today - timedelta(days_ago)
        key: dict[str, object] = {"wearer_id": wearer_id, "day": str(day)}
        hours = _hours(past, days_ago, has_phone, rng)
        rows["hours"] += [{**key, "baseline_id": baseline_id, **each} for each in hours]
        walking_s, cues = sum(each["walking_s"] for each in hours), _cues(past, day, rng)
        slouched_s = walking_s * (past.slouched_share or 0) * rng.uniform(0.7, 1.3)
        totals = {
            "stride_count": round(walking_s / STEP_S),
            "walking_s": walking_s,
            "slouched_s": slouched_s,
            "upright_s": 0 if past.slouched_share is None else walking_s - slouched_s,
            "cue_count": len(cues),
        }
        rows["days"].append(key | totals)
        rows["day_classes"] += [
            key | {"gait_class": name, "duration_s": walking_s * share}
            for name, share in past.classes.items()
        ]
        stamp = {"boot_id": boot_id, "uptime_s": 0, "clock_trusted": 1, "simulated": 1}
        rows["cues"] += [{"wearer_id": wearer_id, **stamp, **each} for each in cues]
    for table, own in rows.items():
        for row in own:
            db.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES (:{', :'.join(row)})", row)


def _hours(
    past: Past, days_ago: int, has_phone: bool, rng: random.Random
) -> list[dict[str, float]]:
    declined = (past.declining_days + 1 - days_ago) / DECLINE_DAYS
    better = min(max(1 - declined, 0), 1) if past.declining_days else 0
    speed_m_s = rng.gauss(past.speed_m_s + 0.15 * better, SPEED_SD_M_S)
    score = past.instability * (1 - 0.45 * better) * rng.lognormvariate(0, 0.07)
    uneven = abs(rng.gauss(past.asymmetry_pct, 0.8)) / 200
    clearance_mm = rng.gauss(past.clearance_mm, 0.8)
    hourly_s = 60 * past.walking_min * rng.lognormvariate(0, 0.15) / len(WALKING_HOURS)
    hours = []
    for hour in WALKING_HOURS:
        walking_s = hourly_s * rng.uniform(0.3, 1.7)
        count = round(walking_s / STEP_S / 2)  # of each foot
        both = {
            "heard_s": 3600,
            "walking_s": walking_s,
            "left_sum_s": count * STEP_S * (1 + uneven),
            "right_sum_s": count * STEP_S * (1 - uneven),
            "left_count": count,
            "right_count": count,
        }
        shoes = {
            "speed_sum_m_s": 2 * count * rng.gauss(speed_m_s, SPEED_SD_M_S),
            "speed_count": 2 * count,
            "clearance_sum_mm": 2 * count * rng.gauss(clearance_mm, 1),
            "clearance_count": 2 * count,
            "score_sum": score * rng.lognormvariate(0, 0.08),
            "score_count": 1,
        }
        belt = {f"belt_{name}": value for name, value in both.items() if has_phone}
        hours.append({"hour": hour, "simulated_count": 1, **both, **shoes, **belt})
    return hours


def _cues(past: Past, day: date, rng: random.Random) -> list[dict[str, object]]:
    count = 0 if past.slouched_share is None else rng.randint(1, 4)
    return [
        {
            "at": datetime.combine(day, time(hour, rng.randrange(60))).timestamp(),
            "reason": SLOUCHING,
            "output": "bedside",
            "outcome": rng.choices(["heeded", "ignored", "unknown"], [7, 2, 1])[0],
        }
        for hour in sorted(rng.sample(WALKING_HOURS, count))
    ]
