"""Alerts as staff meet them: what was found, and who has seen it."""

import json
from typing import Any

from sqlite_utils import Database

from stridehub.care.measures import AMOUNTS, MEASURES
from stridehub.errors import InputError
from stridehub.store.hours import days_between
from stridehub.store.journal import Author
from stridehub.store.review import load_watches
from stridehub.store.roster import check_name, require_wearer

LONGEST_NOTE = 1000
MOST_SHOWN = 20

Alert = dict[str, Any]


def alerts_of(db: Database, wearer_id: int, most: int = MOST_SHOWN) -> list[Alert]:
    """The newest first. A finding is `lasting` until it ends, or staff have seen it and its
    baseline has ended."""
    alerts = list(
        db.query(
            "SELECT * FROM alerts WHERE wearer_id = ? ORDER BY id DESC LIMIT ?", [wearer_id, most]
        )
    )
    for alert in alerts:
        rows = db.execute(
            "SELECT measure, evidence, ended_on, worsened, ended_on IS NULL AND baseline_id = "
            "(SELECT max(id) FROM baselines WHERE wearer_id = ?) FROM findings WHERE alert_id = ? "
            "ORDER BY id DESC",
            [wearer_id, alert["id"]],
        )
        findings = [
            json.loads(text)
            | {
                "measure": name,
                "ended_on": ended_on,
                "worsened": worsened,
                "lasting": bool(lasting or not (ended_on or alert["acknowledged_at"])),
            }
            for name, text, ended_on, worsened, lasting in rows
        ]
        order = list(MEASURES)
        alert["findings"] = sorted(
            findings, key=lambda f: (not f["lasting"], order.index(f["measure"]))
        )
    return alerts


def outlook(db: Database, wearer_id: int) -> dict[str, Any]:
    """What decides a wearer's place on the first page."""
    (baseline_id,) = db.execute(
        "SELECT max(id) FROM baselines WHERE wearer_id = ?", [wearer_id]
    ).fetchone()
    last_days = dict(
        db.execute("SELECT measure, last_day FROM watches WHERE baseline_id = ?", [baseline_id])
    )
    return {
        "walked_enough": _has_measures(db, wearer_id, baseline_id),
        "alerts": [
            alert
            for alert in alerts_of(db, wearer_id)
            if alert["acknowledged_at"] is None or any(f["lasting"] for f in alert["findings"])
        ],
        # Amounts are left out: shoes in a cupboard walk for 0 minutes, very regularly.
        "watches": [
            {"measure": name, "day_count": watch.day_count, "last_day": last_days[name]}
            for name, watch in load_watches(db, baseline_id).items()
            if name not in AMOUNTS and MEASURES[name].threshold
        ],
    }


def _has_measures(db: Database, wearer_id: int, baseline_id: int) -> bool:
    """Whether the latest day with anything in it could be judged, were it over."""
    (day,) = db.execute("SELECT max(day) FROM hours WHERE wearer_id = ?", [wearer_id]).fetchone()
    latest = days_between(db, wearer_id, day, day)
    return any(each.baseline_id == baseline_id and each.values.keys() - AMOUNTS for each in latest)


def acknowledge_alert(
    db: Database, author: Author, name: str, alert_id: int, finding_count: int, note: str
) -> str:
    """`finding_count` is how many findings the person had in front of them."""
    wearer = require_wearer(db, name)
    alert = next((each for each in alerts_of(db, wearer.id) if each["id"] == alert_id), None)
    if alert is None:
        raise InputError(f"{wearer.name} has no such alert.")
    if alert["acknowledged_by"]:
        raise InputError(f"{alert['acknowledged_by']} has acknowledged that already.")
    if len(alert["findings"]) != finding_count:
        raise InputError("More has been found since you opened this. Read it, then acknowledge.")
    db.execute(
        "UPDATE alerts SET acknowledged_at = ?, acknowledged_by = ?, note = ? WHERE id = ?",
        [author.at, author.name, check_name(note, "note", LONGEST_NOTE), alert_id],
    )
    return f"Acknowledged {wearer.name}'s alert."
