"""Let go of old single strides and decisions. Hourly and daily summaries, cues and alerts stay."""

from datetime import datetime

from sqlite_utils import Database

from stridehub.store.records import Stamp
from stridehub.store.setup_copy import RAW_TABLES

BATCH_ROWS = 2000  # so that recording never waits long


def purge_some(db: Database, keep_days: int, now: Stamp) -> bool:
    """True while there may be more.

    Days are counted by those that hold data, and not by the calendar. So even a wrong date that
    passes for a right one costs a day's rows, and not the lot.
    """
    oldest_kept = db.execute(
        "SELECT DISTINCT day FROM days WHERE day < ? ORDER BY day DESC LIMIT 1 OFFSET ?",
        [now.day, keep_days - 1],
    ).fetchone()
    if oldest_kept is None or not now.clock_trusted:
        return False
    span = {"cutoff": datetime.fromisoformat(oldest_kept[0]).timestamp(), "now": now.at}
    for table in RAW_TABLES:
        # In the order of writing, up to the last row that is known to be old. A row with a
        # wrong date goes when its neighbours do.
        first_kept = f"SELECT id FROM {table} WHERE at BETWEEN :cutoff AND :now ORDER BY id LIMIT 1"
        (last_id,) = db.execute(
            f"SELECT max(id) FROM {table} WHERE clock_trusted AND at < :cutoff "
            f"AND id < coalesce(({first_kept}), 9e18)",
            span,
        ).fetchone()
        if last_id is not None:
            with db.atomic():
                oldest = f"SELECT id FROM {table} WHERE id <= ? ORDER BY id LIMIT {BATCH_ROWS}"
                db.execute(f"DELETE FROM {table} WHERE id IN ({oldest})", [last_id])
            return True
    return False
