"""What the page and the hub read back. No query here slows as the months pass."""

import json
from collections import Counter
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlite_utils import Database

from stridehub.care.rules import LIMITS
from stridehub.gait.belt.asymmetry import measure_asymmetry
from stridehub.gait.spatial_summary import summarise_spatial
from stridehub.signals.events import Step
from stridehub.store.records import Stamp

RECENT_STRIDES, RECENT_STEPS = 300, 300
DAY_TOTALS = (
    *("stride_count", "walking_s", "upright_s", "slouched_s", "cue_count", "belt_step_count"),
    *("standing_s", "heel_load_s", "heel_first_count", "toe_first_count"),
)
NO_HISTORY = dict.fromkeys(
    (
        "stride_count",
        "cue_count",
        "instability",
        "today",
        "last_score",
        "last_walk",
        "last_cue",
        "recent",
        "asymmetry",
        "last_belt_walk",
        "outlook",
    )
)


def wearer_history(db: Database, wearer_id: int, boot_id: int, now: Stamp) -> dict[str, Any]:
    def latest(table: str, columns: str) -> dict[str, Any] | None:
        """By id, not by time: the clock may have jumped."""
        for row in db.query(
            f"SELECT at, clock_trusted, boot_id, uptime_s, {columns} FROM {table} "
            "WHERE wearer_id = ? ORDER BY id DESC LIMIT 1",
            [wearer_id],
        ):
            age_s = _age_s(row, boot_id, now)
            return {"age_s": age_s} | {name: row[name] for name in columns.split(", ")}
        return None

    stride_count, cue_count = db.execute(
        "SELECT total(stride_count), total(cue_count) FROM days WHERE wearer_id = ?", [wearer_id]
    ).fetchone()
    score = latest("scores", "score, step_count, spread_method, parts, missing, simulated")
    if score:
        score |= {key: json.loads(score[key]) for key in ("parts", "missing")}
    return {
        "stride_count": int(stride_count),
        "cue_count": int(cue_count),
        "instability": score["score"] if score else None,
        "today": _day(db, wearer_id, now.day),
        "last_score": score,
        "last_walk": latest("walks", "duration_s, stride_count, cadence_steps_min, simulated"),
        "last_belt_walk": latest("belt_walks", "duration_s, step_count, off_centre, simulated"),
        "last_cue": latest("cues", "reason, output, outcome"),
    }


def recent_figures(db: Database, wearer_id: int) -> dict[str, Any]:
    return {"recent": _recent_strides(db, wearer_id), "asymmetry": _recent_asymmetry(db, wearer_id)}


def cue_times_s(db: Database, wearer_id: int, boot_id: int, now: Stamp) -> list[float]:
    """Recent cues on this boot's monotonic clock. In doubt, each is as recent as it can be."""
    rows = db.execute(
        "SELECT at, clock_trusted, boot_id, uptime_s FROM cues WHERE wearer_id = ? "
        "ORDER BY id DESC LIMIT ?",
        [wearer_id, LIMITS["daily_cap"][1]],
    ).fetchall()
    times_s = []
    # Going back, each earlier boot is taken to have ended at its last cue, with no time off.
    current_boot, boot_began_s = boot_id, 0.0
    for at, clock_trusted, boot, uptime_s in rows:
        if boot != current_boot:
            current_boot, boot_began_s = boot, boot_began_s - uptime_s
        latest_s = min(boot_began_s + uptime_s, now.uptime_s)
        if boot != boot_id and clock_trusted and now.clock_trusted:
            latest_s = min(latest_s, now.uptime_s - (now.at - at))
        times_s.append(latest_s)
    return times_s


def _recent_strides(db: Database, wearer_id: int) -> dict[str, Any]:
    rows = db.execute(
        "SELECT speed_m_s, stride_length_m, toe_clearance_mm, excluded, imu_fault FROM strides "
        "WHERE wearer_id = ? ORDER BY id DESC LIMIT ?",
        [wearer_id, RECENT_STRIDES],
    ).fetchall()
    steady = [row[:3] for row in rows if row[3] is None and row[0] is not None]
    faults = Counter(row[4] for row in rows if row[4])
    return vars(summarise_spatial(steady)) | {
        "stride_count": len(steady),
        "clearance_count": sum(row[2] is not None for row in steady),
        "imu_fault_shares": {fault: count / len(rows) for fault, count in faults.items()},
    }


def _recent_asymmetry(db: Database, wearer_id: int) -> dict[str, Any] | None:
    rows = db.execute(
        "SELECT walk_start_s, time_s, duration_s, side, leg, excluded FROM steps "
        "WHERE wearer_id = ? ORDER BY id DESC LIMIT ?",
        [wearer_id, RECENT_STEPS],
    ).fetchall()
    walks = [[Step(*row[1:]) for row in walk] for _, walk in groupby(reversed(rows), itemgetter(0))]
    asymmetry = measure_asymmetry(walks)
    return vars(asymmetry) if asymmetry else None


def _day(db: Database, wearer_id: int, day: str) -> dict[str, Any]:
    where, key = "WHERE wearer_id = ? AND day = ?", [wearer_id, day]
    row = db.execute(f"SELECT {', '.join(DAY_TOTALS)} FROM days {where}", key).fetchone()
    totals = dict(zip(DAY_TOTALS, row or [0] * len(DAY_TOTALS), strict=True))
    standing_s, toe_first = totals["standing_s"], totals["toe_first_count"]
    contacts = toe_first + totals["heel_first_count"]
    return totals | {
        "heel_load_share": totals["heel_load_s"] / standing_s if standing_s else None,
        "toe_first_share": toe_first / contacts if contacts else None,
        "class_s": dict(db.execute(f"SELECT gait_class, duration_s FROM day_classes {where}", key)),
    }


def _age_s(row: dict[str, Any], boot_id: int, now: Stamp) -> float | None:
    """None when neither clock can say."""
    if row["boot_id"] == boot_id:
        return round(max(now.uptime_s - float(row["uptime_s"]), 0.0), 1)
    if row["clock_trusted"] and now.clock_trusted:
        return round(max(now.at - float(row["at"]), 0.0), 1)
    return None
