"""Checked copies of the database, in the data folder's `backups`."""

import os
import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from stridehub.errors import DamagedError, DiskError
from stridehub.store.database import DATABASE_NAME, reading

FOLDER_NAME = "backups"
KEPT_DAYS = 7  # counted by the backups themselves, so that no wrong clock can purge them
LEAST_KEPT = 2  # on a disk with no room for more
SPARE_BYTES = 50_000_000  # so that making one does not stop the logging
_NAME = re.compile(r"stridehub-(\d+)-(\d{4}-\d\d-\d\d)\.db")


@dataclass(frozen=True)
class Backup:
    number: int  # this orders them; the date may have been wrong
    day: str
    path: Path


def list_backups(folder: Path) -> list[Backup]:
    """The newest first."""
    named = ((_NAME.fullmatch(path.name), path) for path in (folder / FOLDER_NAME).glob("*.db"))
    backups = [Backup(int(match[1]), match[2], path) for match, path in named if match]
    return sorted(backups, key=lambda each: -each.number)


def refuse_if_lost(folder: Path) -> None:
    """A power cut can leave an empty file or none, which SQLite would take for a new database."""
    path = folder / DATABASE_NAME
    if not (path.is_file() and path.stat().st_size) and any((folder / FOLDER_NAME).glob("*.db")):
        raise DamagedError(f"{path}: missing or empty. Start the hub, which rebuilds it.")


def make_backup(folder: Path, day: str, prune: bool = True) -> Backup:
    """The oldest go once the new one is checked and on the disk, or sooner to make room."""
    refuse_if_lost(folder)
    earlier = list_backups(folder)
    number = earlier[0].number + 1 if earlier else 1
    backup = Backup(number, day, folder / FOLDER_NAME / f"stridehub-{number:04d}-{day}.db")
    if not prune:
        earlier = []
    lacking_bytes = (
        (folder / DATABASE_NAME).stat().st_size + SPARE_BYTES - shutil.disk_usage(folder).free
    )
    if lacking_bytes <= sum(each.path.stat().st_size for each in earlier[LEAST_KEPT:]):
        while lacking_bytes > 0:
            lacking_bytes -= earlier[-1].path.stat().st_size
            earlier.pop().path.unlink()
    copy_database(folder / DATABASE_NAME, backup.path)
    kept_days = list(dict.fromkeys(each.day for each in (backup, *earlier)))[:KEPT_DAYS]
    for each in earlier:
        if each.day not in kept_days:
            each.path.unlink(missing_ok=True)
    return backup


def copy_database(source: Path, target: Path) -> None:
    """All of it or none, as one file. It is safe while the hub writes."""
    partial = target.with_name(
        ".partial.db" if _NAME.fullmatch(target.name) else f".{target.name}~"
    )
    try:
        target.parent.mkdir(mode=0o750, exist_ok=True)
        partial.unlink(missing_ok=True)
        partial.touch(mode=0o640)
        with reading(source) as db, closing(sqlite3.connect(partial)) as copy:
            copy.execute("PRAGMA journal_mode = OFF")
            db.conn.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
            if (verdict := copy.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(" ".join(verdict.split()))
        replace_durably(partial, target)
    except (sqlite3.OperationalError, OSError) as error:
        raise DiskError(
            f"{source} could not be copied to {target} ({error}). Check the paths and the disk."
        ) from error
    except sqlite3.DatabaseError as error:
        raise DamagedError(f"{source}: damaged, or no database ({error}).") from error
    finally:
        if os.path.lexists(partial):
            partial.unlink()


def replace_durably(new: Path, target: Path) -> None:
    """After a power cut, `target` is the old file or the whole new one."""
    _sync(new)
    new.replace(target)
    _sync(target.parent)


def last_expiry(folder: Path, wearer_uid: str, today: date) -> date | None:
    """When the last backup that holds a wearer goes, if one is made each day."""
    newer_days: set[str] = set()
    backups = list_backups(folder)
    for backup in backups:
        if _may_hold(backup, wearer_uid):
            lacking = KEPT_DAYS - len(newer_days - {backup.day})
            done_today = any(each.day == today.isoformat() for each in backups)
            return today + timedelta(days=lacking - (not done_today))
        newer_days.add(backup.day)
    return None


def _may_hold(backup: Backup, wearer_uid: str) -> bool:
    try:
        with reading(backup.path) as db:
            return bool(db.execute("SELECT 1 FROM wearers WHERE uid = ?", [wearer_uid]).fetchall())
    except sqlite3.Error:
        return True


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
