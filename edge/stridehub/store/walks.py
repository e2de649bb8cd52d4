"""Stored walks, and their strides and steps as the events that they were."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from sqlite_utils import Database

from stridehub.errors import NotFoundError
from stridehub.signals.events import Step, Stride

PAGE_ROWS = 30
TABLES = {"shoes": "walks", "belt": "belt_walks"}

Row = dict[str, Any]


def latest_walks(db: Database, wearer_id: int, source: str, before_id: int | None) -> list[Row]:
    return list(
        db.query(
            f"SELECT * FROM {TABLES[source]} WHERE wearer_id = ? AND id < ? "
            "ORDER BY id DESC LIMIT ?",
            [wearer_id, before_id or float("inf"), PAGE_ROWS],
        )
    )


def walks_between(
    db: Database, wearer_id: int, source: str, from_at: float, until_at: float
) -> list[Row]:
    """Those that overlap the span. A walk's `at` is its end."""
    return list(
        db.query(
            f"SELECT * FROM {TABLES[source]} WHERE wearer_id = ? AND at > ? "
            "AND at - duration_s < ? ORDER BY id",
            [wearer_id, from_at, until_at],
        )
    )


def require_walk(db: Database, wearer_id: int, source: str, walk_id: int) -> Row:
    query = f"SELECT * FROM {TABLES[source]} WHERE wearer_id = ? AND id = ?"
    for row in list(db.query(query, [wearer_id, str(walk_id)])):
        return dict(row)
    raise NotFoundError("There is no such walk. Old ones are kept only as daily figures.")


def strides_of(db: Database, walk: Row) -> list[Stride]:
    rows = _last_rows(db, "strides", Stride, walk, walk["last_stride_id"], walk["stride_count"])
    return sorted((Stride(*row) for row in rows), key=lambda each: (each.start_s, each.foot))


def steps_of(db: Database, walk: Row) -> list[Step]:
    rows = _last_rows(db, "steps", Step, walk, walk["last_step_id"], walk["step_count"])
    return [Step(*row) for row in reversed(rows)]


def _last_rows(
    db: Database, table: str, event: type, walk: Mapping[str, Any], last_id: int | None, count: int
) -> list[Any]:
    """By its times too, in case a full disk cost it some of its rows."""
    columns = [each.name for each in fields(event)]
    time = "start_s" if "start_s" in columns else "time_s"
    return db.execute(
        f"SELECT * FROM (SELECT {', '.join(columns)} FROM {table} WHERE wearer_id = ? AND id <= ? "
        f"ORDER BY id DESC LIMIT ?) WHERE {time} BETWEEN ? - 0.001 AND ? + 0.001",
        [walk["wearer_id"], last_id, count, walk["start_s"], walk["start_s"] + walk["duration_s"]],
    ).fetchall()
