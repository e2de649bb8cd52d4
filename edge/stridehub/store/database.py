"""Open the database: one connection that writes, and any number that only read."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlite_utils import Database

from stridehub.errors import DamagedError, DiskError, InputError
from stridehub.store.migrations import NAMES, migrations

DATABASE_NAME = "stridehub.db"
WAL_LIMIT_BYTES = 8_000_000


def open_for_writing(path: Path) -> Database:
    """The caller must hold the data folder's lock: two writers can corrupt a WAL database."""
    try:
        connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    except sqlite3.Error as error:
        raise _unusable(path, error) from error
    try:
        db = Database(connection, execute_plugins=False)
        refuse_foreign(db, path)
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("PRAGMA synchronous = FULL")  # a commit then survives a power cut
        db.execute(f"PRAGMA journal_size_limit = {WAL_LIMIT_BYTES}")
        db.execute("PRAGMA foreign_keys = ON")
        db.execute("PRAGMA secure_delete = ON")
        migrations.apply(db)
    except BaseException as error:
        connection.close()
        if isinstance(error, sqlite3.Error):
            raise _unusable(path, error) from error
        raise
    return db


@contextmanager
def reading(path: Path) -> Iterator[Database]:
    """Keep it brief: the WAL cannot shrink while anyone reads."""
    # Opened read-only, it cannot checkpoint even as the last connection to close.
    uri = f"{path.absolute().as_uri()}?mode=ro"
    with closing(sqlite3.connect(uri, uri=True, isolation_level=None)) as connection:
        connection.execute("PRAGMA query_only = ON")
        yield Database(connection, execute_plugins=False)


def folder_of(db: Database) -> Path:
    return Path(db.execute("PRAGMA database_list").fetchone()[2]).parent


def refuse_foreign(db: Database, path: Path) -> None:
    applied = {migration.name for migration in migrations.applied(db)}
    if applied - set(NAMES):
        raise InputError(f"{path}: written by a newer release. Upgrade stridehub to open it.")
    if not applied and set(db.table_names()) - {migrations.migrations_table}:
        raise InputError(f"{path}: another program's database. Choose another data folder.")


def is_damage(error: Exception) -> bool:
    name = getattr(error, "sqlite_errorname", "")
    return isinstance(error, DamagedError) or name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB"))


def _unusable(path: Path, error: sqlite3.Error) -> InputError:
    problem = f"{path}: cannot be opened ({error})."
    if is_damage(error):
        return DamagedError(f"{problem} Start the hub, which keeps it aside and rebuilds it.")
    return DiskError(f"{problem} Check the disk and the folder's permissions.")
