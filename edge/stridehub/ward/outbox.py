"""A hub's outbox. It is filled from what is stored, so a hub with no broker keeps none."""

import hashlib
import json
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from sqlite_utils import Database

from stridehub.gait.belt.asymmetry import measure_asymmetry
from stridehub.store import walks
from stridehub.store.alerts import alerts_of
from stridehub.store.day_summaries import day_summaries
from stridehub.ward.messages import ALERT, DAY, ERASURE, WALK, encode

MOST_WALKS_AT_ONCE = 200  # of a wearer: months of them must not hold up the writer
MOST_SENT_KEPT = 50_000  # for a ward to ask for again; there may never be one


@dataclass(frozen=True)
class News:
    kind: str
    key: str  # a later message with the same kind and key takes this one's place
    wearer: dict[str, Any]  # `id`, `uid` and `name`
    record: dict[str, Any]
    mark: tuple[str, str]  # for the table `posted`: a key, and its value


def find_news(db: Database, today: str, with_days: bool) -> list[News]:
    """What is stored but not posted. Days are slow to look through, and end only at midnight."""
    news = []
    for (uid,) in db.execute("SELECT uid FROM erasures").fetchall():
        news += _if_changed(db, ERASURE, uid, {"id": None, "uid": uid, "name": ""}, {})
    for wearer in list(db.query("SELECT id, uid, name FROM wearers")):
        for alert in reversed(alerts_of(db, wearer["id"])):
            record = {key: value for key, value in alert.items() if key not in ("id", "wearer_id")}
            news += _if_changed(db, ALERT, f"{wearer['uid']}/{alert['raised_at']}", wearer, record)
        for day in day_summaries(db, wearer["id"]) if with_days else ():
            if day["day"] < today:
                news += _if_changed(db, DAY, f"{wearer['uid']}/{day['day']}", wearer, day)
        for source in walks.TABLES:
            news += _new_walks(db, wearer, source)
    return news


def post(db: Database, news: Sequence[News]) -> None:
    with db.atomic():
        for each in news:
            wearer_id, token = each.wearer["id"], secrets.token_hex(16)
            if wearer_id and not db["wearers"].count_where("id = ?", [wearer_id]):
                continue  # erased since it was found
            about = {"wearer": each.wearer["uid"], "name": each.wearer["name"], "key": each.key}
            payload = encode({"token": token, **about, "record": each.record})
            # An older version goes, or being sent again it could overtake this one.
            db.execute(
                "REPLACE INTO outbox (token, wearer_id, kind, key, payload) VALUES (?, ?, ?, ?, ?)",
                [token, wearer_id, each.kind, each.key, payload],
            )
            mark = [each.kind, each.mark[0], wearer_id, each.mark[1]]
            db.execute("REPLACE INTO posted VALUES (?, ?, ?, ?)", mark)
        db.execute(
            "DELETE FROM outbox WHERE sent AND kind != ? "
            "AND id <= (SELECT max(id) FROM outbox) - ?",
            [ERASURE, MOST_SENT_KEPT],
        )


def unsent(db: Database, most: int) -> list[dict[str, Any]]:
    return list(db.query("SELECT * FROM outbox WHERE NOT sent ORDER BY id LIMIT ?", [most]))


def tally(db: Database) -> tuple[int, int]:
    """How many wait for the broker, and the last that the broker has but no ward confirmed."""
    (waiting,) = db.execute("SELECT count(*) FROM outbox WHERE NOT sent").fetchone()
    last = db.execute("SELECT id FROM outbox WHERE sent ORDER BY id DESC LIMIT 1").fetchone()
    return waiting, last[0] if last else 0


def settle(db: Database, sent: Sequence[str], stored: Sequence[str], resend_through: int) -> None:
    """By tokens: those that the broker took, and those that a ward has."""
    with db.atomic():
        db.conn.executemany("UPDATE outbox SET sent = 1 WHERE token = ?", zip(sent))
        db.conn.executemany("DELETE FROM outbox WHERE token = ?", zip(stored))
        db.execute("UPDATE outbox SET sent = 0 WHERE sent AND id <= ?", [resend_through])


def _mark(db: Database, kind: str, key: str) -> str | None:
    row = db.execute("SELECT mark FROM posted WHERE kind = ? AND key = ?", [kind, key]).fetchone()
    return str(row[0]) if row else None


def _if_changed(
    db: Database, kind: str, key: str, wearer: dict[str, Any], record: dict[str, Any]
) -> list[News]:
    digest = hashlib.sha256(json.dumps(record).encode()).hexdigest()[:16]
    return (
        [] if _mark(db, kind, key) == digest else [News(kind, key, wearer, record, (key, digest))]
    )


def _new_walks(db: Database, wearer: dict[str, Any], source: str) -> Iterator[News]:
    table, cursor = walks.TABLES[source], f"{wearer['uid']}/{source}"
    last_id, last_at = json.loads(_mark(db, WALK, cursor) or "[0, 0]")
    # Once that walk is purged, so are all before it, and its id may be given to a new one.
    if not db.table(table).count_where("id = ? AND at = ?", [last_id, last_at]):
        last_id = 0
    query = f"SELECT * FROM {table} WHERE wearer_id = ? AND id > ? ORDER BY id LIMIT ?"
    for walk in list(db.query(query, [wearer["id"], last_id, MOST_WALKS_AT_ONCE])):
        record = {
            "source": source,
            "ended_at": walk["at"],
            "clock_trusted": bool(walk["clock_trusted"]),
            "simulated": bool(walk["simulated"]),
            **{key: walk[key] for key in ("duration_s", "cadence_steps_min")},
            **_walk_figures(db, walk, source),
        }
        mark = cursor, json.dumps([walk["id"], walk["at"]])
        yield News(WALK, f"{cursor}/{walk['id']}/{walk['at']}", wearer, record, mark)


def _walk_figures(db: Database, walk: walks.Row, source: str) -> dict[str, Any]:
    if source == "belt":
        asymmetry = measure_asymmetry([walks.steps_of(db, walk)])
        return {
            "step_count": walk["step_count"],
            "step_asymmetry_pct": asymmetry and asymmetry.percent,
        }
    speeds = [s.speed_m_s for s in walks.strides_of(db, walk) if s.speed_m_s and not s.excluded]
    return {"stride_count": walk["stride_count"], "speed_m_s": fmean(speeds) if speeds else None}
