"""Put a backup in the database's place. The caller must hold the data folder's lock."""

import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path

from sqlite_utils import Database

from stridehub.errors import DamagedError, InputError
from stridehub.store.backups import copy_database, make_backup, replace_durably
from stridehub.store.baselines import keeping_baselines
from stridehub.store.database import DATABASE_NAME, open_for_writing, reading, refuse_foreign
from stridehub.store.erasure import apply_erasures, ledger_in, read_ledger, save_ledger, scrub
from stridehub.store.journal import Author, note
from stridehub.store.setup_copy import save_setup, setup_path

SIDE_FILES = ("-wal", "-shm")


def restore(folder: Path, backup: Path, author: Author, day: str) -> str:
    """Nothing is lost by it: the database that it replaces is kept."""
    current, staged = folder / DATABASE_NAME, folder / "restoring.db"
    try:
        stage(backup, staged)
        present, kept = _keep_current(folder, day)
        with closing(open_for_writing(staged)) as db:
            apply_erasures(db, read_ledger(folder) | ledger_in(backup.parent))
            with db.atomic(), keeping_baselines(db, author):
                _carry_over(db, present, folder)
                turn_all_cues_off(db)
                note(db, author, f"Restored {backup.name}, and turned every wearer's cues off.")
            scrub(db)
            save_ledger(db, folder)
            save_setup(db, folder)
        remove_side_files(current)
        replace_durably(staged, current)
    except OSError as error:
        raise InputError(f"{folder}: the restore failed ({error}). Check the disk.") from error
    finally:
        remove_side_files(staged)
        staged.unlink(missing_ok=True)
    return (
        f"Restored {backup}. Every wearer's cues are off until staff turn them on. {kept}".strip()
    )


def stage(backup: Path, staged: Path) -> None:
    """A checked copy, which may be changed without harm to the backup."""
    if not backup.is_file():
        raise InputError(f"{backup}: no such file. `stridehub backup --list` shows the backups.")
    remove_side_files(staged)
    copy_database(backup, staged)
    with reading(staged) as db:
        refuse_foreign(db, backup)
        if "wearers" not in db.table_names():
            raise DamagedError(f"{backup}: empty. Choose another backup.")


def _carry_over(db: Database, present: Path, folder: Path) -> None:
    """An old password must not come back with the data, nor a shoe go back to its last wearer."""
    try:
        with reading(present) as source:
            save_ledger(source, folder)
            accounts = list(source.query("SELECT * FROM accounts"))
            devices = list(
                source.query(
                    "SELECT devices.*, uid FROM devices JOIN wearers ON wearers.id = wearer_id"
                )
            )
            known = {uid for (uid,) in source.execute("SELECT uid FROM wearers")}
    except sqlite3.Error:  # there is none, or it is from a release without accounts
        return
    apply_erasures(db, read_ledger(folder))
    if accounts:
        db.execute("DELETE FROM accounts")
    ids = dict(db.execute("SELECT uid, id FROM wearers"))
    for uid in known & ids.keys():
        db.execute("DELETE FROM devices WHERE wearer_id = ?", [ids[uid]])
    for device in devices:
        db.execute(
            "DELETE FROM devices WHERE id = ? OR bluetooth_address = ?",
            [device["id"], device["bluetooth_address"]],
        )
    kept = [each | {"wearer_id": ids[each["uid"]]} for each in devices if each["uid"] in ids]
    for table, rows in (("accounts", accounts), ("devices", kept)):
        columns = list(db.table(table).columns_dict)
        db.conn.executemany(f"INSERT INTO {table} VALUES (:{', :'.join(columns)})", rows)


def turn_all_cues_off(db: Database) -> None:
    """Staff may have done so since the backup, and its count of the day's cues is out of date."""
    db.execute("UPDATE wearers SET cue_rules = json_set(cue_rules, '$.enabled', json('false'))")


def set_aside(folder: Path, day: str) -> Path | None:
    """Keep a damaged database, with its log, where an expert can still read it.

    It keeps its old name too, until that is replaced: after a power cut just now, a missing
    database would be taken for a new hub's.
    """
    current = folder / DATABASE_NAME
    path = next(each for n in count(1) if not (each := folder / f"damaged-{day}-{n}.db").exists())
    if current.exists():
        path.hardlink_to(current)
        if (wal := Path(f"{current}-wal")).exists():
            wal.rename(f"{path}-wal")
    remove_side_files(current)
    return path if path.exists() else None


def damaged_files(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.glob("damaged-*.db"))


def remove_side_files(database: Path) -> None:
    for suffix in SIDE_FILES:
        Path(f"{database}{suffix}").unlink(missing_ok=True)


def _keep_current(folder: Path, day: str) -> tuple[Path, str]:
    """Where today's set-up can be read, and words for where the database now is."""
    if not (folder / DATABASE_NAME).exists():
        return setup_path(folder), ""
    try:
        copy = make_backup(folder, day, prune=False).path
    except DamagedError:
        return setup_path(folder), f"The damaged database is kept as {set_aside(folder, day)}."
    return copy, f"The database that it replaced is kept as {copy}."
