"""Put a backup in the database's place. The caller must hold the data folder's lock."""

import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path

from sqlite_utils import Database

from stridehub.errors import InputError
from stridehub.store.accounts import Account, load_accounts
from stridehub.store.backups import DamagedError, copy_database, make_backup, replace_durably
from stridehub.store.database import DATABASE_NAME, open_for_writing, reading, refuse_foreign
from stridehub.store.erasure import apply_erasures, ledger_in, read_ledger, save_ledger, scrub
from stridehub.store.journal import Author, note

SIDE_FILES = ("-wal", "-shm")


def restore(folder: Path, backup: Path, author: Author, day: str) -> str:
    """Nothing is lost by it: the database that it replaces is kept."""
    current, staged = folder / DATABASE_NAME, folder / "restoring.db"
    try:
        stage(backup, staged)
        accounts, kept = _keep_current(folder, day)
        with closing(open_for_writing(staged)) as db:
            apply_erasures(db, read_ledger(folder) | ledger_in(backup.parent))
            with db.atomic():
                replace_accounts(db, accounts)
                # Staff may have turned them off since, and the daily limit's count is out of date.
                db.execute(
                    "UPDATE wearers SET cue_rules = json_set(cue_rules, '$.enabled', json('false'))"
                )
                note(db, author, f"Restored {backup.name}, and turned every wearer's cues off.")
            scrub(db)
            save_ledger(db, folder)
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


def replace_accounts(db: Database, accounts: dict[str, Account]) -> None:
    """An old password, or someone who has left, must not come back with the data."""
    if accounts:
        db.execute("DELETE FROM accounts")
    for each in accounts.values():
        row = [each.name, each.password_hash, each.manager]
        db.execute("INSERT INTO accounts VALUES (?, ?, ?)", row)


def set_aside(folder: Path, day: str) -> Path:
    """Move a damaged database, with its log, to where an expert can still read it."""
    path = next(each for n in count(1) if not (each := folder / f"damaged-{day}-{n}.db").exists())
    for suffix in (*SIDE_FILES, ""):
        if (old := folder / f"{DATABASE_NAME}{suffix}").exists():
            old.rename(f"{path}{suffix}")
    return path


def remove_side_files(database: Path) -> None:
    for suffix in SIDE_FILES:
        Path(f"{database}{suffix}").unlink(missing_ok=True)


def _keep_current(folder: Path, day: str) -> tuple[dict[str, Account], str]:
    """Its accounts, and words for where it now is."""
    if not (folder / DATABASE_NAME).exists():
        return {}, ""
    try:
        copy = make_backup(folder, day).path
    except DamagedError:
        return {}, f"The damaged database is kept as {set_aside(folder, day)}."
    try:
        with reading(copy) as db:
            accounts = load_accounts(db)
            save_ledger(db, folder)
    except sqlite3.OperationalError:  # it is from a release without those tables
        accounts = {}
    return accounts, f"The database that it replaced is kept as {copy}."
