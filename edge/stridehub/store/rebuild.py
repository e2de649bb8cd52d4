"""Make a sound database in a damaged one's place. The caller must hold the data folder's lock."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from sqlite_utils import Database

from stridehub.store.backups import list_backups, replace_durably
from stridehub.store.database import DATABASE_NAME, open_for_writing, reading
from stridehub.store.erasure import apply_erasures, read_ledger
from stridehub.store.journal import THE_HUB, Author, note
from stridehub.store.records import Stamp
from stridehub.store.restore import remove_side_files, set_aside, turn_all_cues_off
from stridehub.store.setup_copy import MEASURED_TABLES, copy_rows, copy_setup, setup_path


def rebuild(folder: Path, now: Stamp) -> str:
    """From all that can still be read of it, and the backups for the rest. The old file is kept."""
    damaged, staged = folder / DATABASE_NAME, folder / "rebuilding.db"
    backups = [each.path for each in list_backups(folder)]
    try:
        _remove(staged)
        with closing(open_for_writing(staged)) as db:
            db.execute("PRAGMA foreign_keys = OFF")
            source = _take_setup(db, [setup_path(folder), damaged, *backups])
            lost = [t for t in MEASURED_TABLES if not _take_rows(db, t, damaged, backups)]
            _copy(db, "journal", damaged)  # sign-ins and downloads since the last change
            db.execute("PRAGMA foreign_keys = ON")
            apply_erasures(db, read_ledger(folder))
            words = "The database was damaged, and was rebuilt."
            if source is None:
                words += " There was no backup, so wearers and accounts must be added again."
            elif source in backups:
                turn_all_cues_off(db)
                words += f" Settings are those of {source.name}, with every wearer's cues off."
            if lost:
                words += " Measurements since the last backup may be missing."
            note(db, Author(THE_HUB, now.at), words)
        kept = set_aside(folder, now.day)
        replace_durably(staged, damaged)
    finally:
        with suppress(OSError):
            _remove(staged)
    return f"{words} The damaged file is {kept}." if kept else words


def _take_setup(db: Database, sources: Sequence[Path]) -> Path | None:
    for path in sources:
        try:
            with reading(path) as source:
                copy_setup(source, db)
        except sqlite3.Error as error:
            _raise_if_disk_is_full(error)
        else:
            return path
    return None


def _take_rows(db: Database, table: str, damaged: Path, backups: Sequence[Path]) -> bool:
    """True if the damaged file still had them all."""
    key = ", ".join(f"{column} DESC" for column in db.table(table).pks)
    with db.atomic():
        whole = _copy(db, table, damaged)
        if not whole:
            _copy(db, table, damaged, f"ORDER BY {key}")  # those beyond the damage
            any(_copy(db, table, backup) for backup in backups)
        for link in db.table(table).foreign_keys:
            parents = f"SELECT {link.other_column} FROM {link.other_table}"
            db.execute(f"DELETE FROM {table} WHERE {link.column} NOT IN ({parents})")
    return whole


def _copy(db: Database, table: str, path: Path, order: str = "") -> bool:
    """As many rows as can be read. True if that was all."""
    try:
        with reading(path) as source:
            # After a restore, an id may have been someone else's.
            ours = set(db.execute("SELECT id, uid FROM wearers").fetchall())
            theirs = []
            with suppress(sqlite3.DatabaseError):
                theirs = source.execute("SELECT id, uid FROM wearers").fetchall()
            others = ", ".join(str(int(each[0])) for each in theirs if each not in ours)
            owned = "wearer_id" in db.table(table).columns_dict
            where = f"WHERE wearer_id NOT IN ({others})" if owned else ""
            copy_rows(source.execute(f"SELECT * FROM {table} {where} {order}"), db, table)
    except sqlite3.Error as error:
        _raise_if_disk_is_full(error)
        return False
    return True


def _raise_if_disk_is_full(error: sqlite3.Error) -> None:
    """That is no fault of the source's, and must not pass for its rows being lost."""
    if getattr(error, "sqlite_errorname", "") in ("SQLITE_FULL", "SQLITE_IOERR_WRITE"):
        raise error


def _remove(database: Path) -> None:
    remove_side_files(database)
    database.unlink(missing_ok=True)
