"""Erase a wearer: from the tables, from the file's free space, and from any later restore."""

import re
from datetime import date
from pathlib import Path

from sqlite_utils import Database

from stridehub.errors import DiskError
from stridehub.store.backups import FOLDER_NAME, last_expiry, replace_durably
from stridehub.store.database import folder_of
from stridehub.store.journal import Author
from stridehub.store.roster import require_wearer

# Beside the backups, so that a copy of that folder carries it. It holds only random ids.
LEDGER_NAME = "erased.txt"
LEDGER_HEAD = "stridehub erasures, format 1. A restore leaves these wearers out.\n"
SET_ASIDE = ("damaged-*.db", "failed-upgrade-*.db", "*.db.before-upgrade")  # and never opened


def erase_wearer(db: Database, author: Author, name: str) -> str:
    """Its answer goes into the journal, so it names nobody."""
    wearer, folder = require_wearer(db, name), folder_of(db)
    erase_uid(db, wearer.uid)
    save_ledger(db, folder)
    expiry = last_expiry(folder, wearer.uid, date.fromtimestamp(author.at))
    backups = "No backup on this hub holds them."
    if expiry:
        backups = (
            f"The last backup that holds them expires on {expiry.day} {expiry:%B %Y}, if the hub "
            "is on each day. A restore will not bring them back."
        )
    if kept := sorted(path.name for pattern in SET_ASIDE for path in folder.glob(pattern)):
        backups += f" But {', '.join(kept)} in the data folder may hold them: have that deleted."
    return f"Erased a wearer, and all that was measured of them. {backups}"


def save_ledger(db: Database, folder: Path) -> None:
    known = read_ledger(folder)
    uids = known | {uid for (uid,) in db.execute("SELECT uid FROM erasures")}
    if uids == known:
        return
    path = folder / FOLDER_NAME / LEDGER_NAME
    try:
        path.parent.mkdir(mode=0o750, exist_ok=True)
        new = path.with_suffix(".new")
        new.write_text(LEDGER_HEAD + "".join(f"{uid}\n" for uid in sorted(uids)), "ascii")
        replace_durably(new, path)
    except OSError as error:
        raise DiskError(f"{path}: cannot be written ({error.strerror}). Check the disk.") from error


def read_ledger(folder: Path) -> set[str]:
    return ledger_in(folder / FOLDER_NAME)


def ledger_in(backups: Path) -> set[str]:
    path = backups / LEDGER_NAME
    try:
        return set(re.findall(r"[0-9a-f]{32}", path.read_text("latin-1").replace("\0", "")))
    except (FileNotFoundError, NotADirectoryError):
        return set()
    except OSError as error:
        raise DiskError(f"{path}: cannot be read ({error.strerror}). Check the disk.") from error


def apply_erasures(db: Database, uids: set[str]) -> None:
    """For a database that came from a backup."""
    done = {uid for (uid,) in db.execute("SELECT uid FROM erasures")}
    for uid in uids - done:
        with db.atomic():
            erase_uid(db, uid)


def scrub(db: Database) -> None:
    """Deleting can leave scraps of a row in pages that were split. Only a rebuild clears those."""
    if db["erasures"].count_where("NOT scrubbed"):
        db.execute("VACUUM")
        (busy, _, _) = db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        if not busy:
            with db.atomic():
                db.execute("UPDATE erasures SET scrubbed = 1")


def erase_uid(db: Database, uid: str) -> None:
    db.execute(
        "UPDATE journal SET what = 'A change to a wearer who has since been erased.' "
        "WHERE wearer_id IN (SELECT id FROM wearers WHERE uid = ?)",
        [uid],
    )
    found = db.execute("DELETE FROM wearers WHERE uid = ?", [uid]).rowcount
    found += db.execute("DELETE FROM ward_wearers WHERE uid = ?", [uid]).rowcount
    db.execute("REPLACE INTO erasures (uid, scrubbed) VALUES (?, ?)", [uid, not found])
