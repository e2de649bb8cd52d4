"""Whole days of a wearer's measures, put straight into the hourly sums."""

import time
from datetime import date, timedelta

from stridehub.store.changes import apply_change
from stridehub.store.journal import Author
from stridehub.store.records import Stamp
from stridehub.store.review import review_days

FIRST_DAY = "2026-09-01"
NURSE = Author("Nia", time.mktime((2027, 1, 15, 12, 0, 0, 0, 0, -1)))
STRIDES = 200


def day_after(count, day=FIRST_DAY):
    return str(date.fromisoformat(day) + timedelta(count))


def change(db, name, /, **arguments):
    return apply_change(db, name, arguments, NURSE)


def add_wearer(db, name="Ada", shoes=(0xA1, 0xA2)):
    change(db, "add_wearer", name=name)
    for foot, device_id in zip(("left", "right"), shoes, strict=False):
        change(db, "pair_device", device_id=device_id, name=name, foot=foot)
    return db.execute("SELECT max(id) FROM wearers").fetchone()[0]


def add_days(db, wearer_id, first, heard_h=12, **measures):
    """Each measure is a list, with a value for each day from `first`."""
    (baseline_id,) = db.execute(
        "SELECT max(id) FROM baselines WHERE wearer_id = ?", [wearer_id]
    ).fetchone()
    rows = []
    for number, values in enumerate(zip(*measures.values(), strict=True)):
        row = {"wearer_id": wearer_id, "day": day_after(number, first), "hour": 12}
        row |= {"baseline_id": baseline_id, "heard_s": 3600 * heard_h}
        for name, value in zip(measures, values, strict=True):
            row |= _sums(name, float(value))
        rows.append(row)
    with db.atomic():
        sql = f"INSERT INTO hours ({', '.join(rows[0])}) VALUES (:{', :'.join(rows[0])})"
        db.conn.executemany(sql, rows)


def review(db, today):
    review_days(db, Stamp(NURSE.at, today, True, 0.0))


def steady(level, count, wobble=0.02):
    """Varying by a share of the level, with no chance in it."""
    return [level * (1 + wobble * (-1, 0, 1, 0.5, -0.5)[n % 5]) for n in range(count)]


def _sums(name, value):
    if name.endswith("asymmetry"):
        source = name.removesuffix("asymmetry")
        return {
            f"{source}{side}_{column}": amount
            for side, sign in (("left", 1), ("right", -1))
            for column, amount in (
                ("sum_s", STRIDES * (1 + sign * value / 200)),
                ("count", STRIDES),
            )
        }
    return {
        "speed": {"speed_sum_m_s": STRIDES * value, "speed_count": STRIDES},
        "clearance": {"clearance_sum_mm": STRIDES * value, "clearance_count": STRIDES},
        "instability": {"score_sum": value, "score_count": 1},
        "walking": {"walking_s": 60 * value},
    }[name]
