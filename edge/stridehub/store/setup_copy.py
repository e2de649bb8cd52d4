"""A small, current copy of all but the measurements: people, devices, models, alerts, accounts.

A day-old backup could turn on a cue that staff turned off. With this, cues go on when the database
cannot be opened, and nothing that staff did is lost with a damaged one.
"""

import functools
import logging
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from sqlite_utils import Database

from stridehub.store.backups import FOLDER_NAME, replace_durably
from stridehub.store.migrations import migrations

RAW_TABLES = (
    *("strides", "walks", "steps", "belt_walks"),
    *("scores", "postures", "classes", "standing"),
)
MEASURED_TABLES = (*RAW_TABLES, "hours", "days", "day_classes", "trials", "takes", "ward_records")
# Without these, a hub publishes all that it has again, which a ward takes no harm from.
UNCOPIED_TABLES = ("outbox", "posted")

log = logging.getLogger(__name__)


def setup_path(folder: Path) -> Path:
    return folder / FOLDER_NAME / "setup.db"


def empty_database() -> Database:
    """In memory. The caller closes it."""
    connection = sqlite3.connect(":memory:", isolation_level=None)
    connection.deserialize(_empty_content())
    return Database(connection, execute_plugins=False)


@functools.cache
def _empty_content() -> bytes:
    with closing(Database(memory=True, execute_plugins=False)) as db:
        migrations.apply(db)
        return db.conn.serialize()


def save_setup(db: Database, folder: Path) -> None:
    """After each change, and before it is confirmed. A stale copy is worse than none."""
    with closing(empty_database()) as copy:
        copy_setup(db, copy)
        content = copy.conn.serialize()
    path = setup_path(folder)
    new = path.with_suffix(".new")
    try:
        path.parent.mkdir(mode=0o750, exist_ok=True)
        new.touch(mode=0o640)
        new.write_bytes(content)
        replace_durably(new, path)
    except OSError as error:
        log.warning("%s could not be written: %s", path, error.strerror)
        for each in (new, path):
            with suppress(OSError):
                each.unlink()


def copy_setup(source: Database, target: Database) -> None:
    """All or nothing. The target must not be enforcing foreign keys."""
    own = set(target.table_names()) & set(source.table_names())  # it may be an older release's
    own -= {*MEASURED_TABLES, *UNCOPIED_TABLES, migrations.migrations_table}
    if "wearers" not in own:
        raise sqlite3.DatabaseError("it is empty")
    with target.atomic():
        for table in sorted(own, key=lambda name: name == "sqlite_sequence"):
            target.execute(f"DELETE FROM {table}")
            copy_rows(source.execute(f"SELECT * FROM {table}"), target, table)


def copy_rows(rows: sqlite3.Cursor, target: Database, table: str) -> None:
    columns = [each[0] for each in rows.description]
    marks = ", ".join("?" * len(columns))
    insertion = f"INSERT OR IGNORE INTO {table} ({', '.join(columns)}) VALUES ({marks})"
    target.conn.executemany(insertion, rows)
