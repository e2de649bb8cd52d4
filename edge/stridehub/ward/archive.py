"""A ward's tables: each record once, and what each hub last said of itself."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from typing import Any

from sqlite_utils import Database

from stridehub.errors import InputError
from stridehub.store.database import folder_of
from stridehub.store.erasure import erase_uid, save_ledger
from stridehub.ward.messages import DAY, ERASURE, STATUS, Message


def ward_uid(hub: str, uid: str) -> str:
    return hashlib.sha256(f"{hub}/{uid}".encode()).hexdigest()[:32]


def store(db: Database, messages: Sequence[Message], at: float) -> None:
    """A message that comes twice changes nothing, and one for an erased wearer is let go."""
    with db.atomic():
        for message in messages:
            if message.kind == STATUS:
                _store_status(db, message, at)
            else:
                _store_record(db, message)
    if any(each.kind == ERASURE for each in messages):
        save_ledger(db, folder_of(db))


def load_statuses(db: Database) -> dict[str, tuple[float | None, dict[str, Any]]]:
    """By hub: when it was last heard, and what it said, its wearers being by `ward_uid`."""
    statuses = {
        name: (heard_at, json.loads(status) | {"wearers": {}})
        for name, heard_at, status in db.execute("SELECT name, heard_at, status FROM ward_hubs")
    }
    for uid, hub, status in db.execute("SELECT uid, hub, status FROM ward_wearers"):
        if status and hub in statuses:
            statuses[hub][1]["wearers"][uid] = json.loads(status)
    return statuses


def forget_hub(db: Database, hub: str) -> None:
    if not db.execute("DELETE FROM ward_hubs WHERE name = ?", [hub]).rowcount:
        raise InputError("That hub is no longer listed.")


def collected_days(db: Database) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each wearer (`uid`, `name` and `hub`), with one of their days."""
    for uid, name, hub, record in db.execute(
        "SELECT uid, name, hub, record FROM ward_wearers JOIN ward_records USING (uid) "
        "WHERE kind = ? ORDER BY hub, name, uid, key",
        [DAY],
    ):
        yield {"uid": uid, "name": name, "hub": hub}, json.loads(record)


def _is_erased(db: Database, uid: str) -> bool:
    return db["erasures"].count_where("uid = ?", [uid]) > 0


def _store_record(db: Database, message: Message) -> None:
    body = message.body
    if _is_erased(db, uid := ward_uid(message.hub, body["wearer"])):
        return
    if message.kind == ERASURE:
        erase_uid(db, uid)
        return
    wearer = [uid, message.hub, body["name"]]
    db.execute("INSERT OR IGNORE INTO ward_wearers VALUES (?, ?, ?, NULL)", wearer)
    row = [uid, message.kind, body["key"], json.dumps(body["record"])]
    db.execute("REPLACE INTO ward_records VALUES (?, ?, ?, ?)", row)


def _store_status(db: Database, message: Message, at: float) -> None:
    hub, body = message.hub, message.body
    if not body["online"]:
        db.execute("INSERT OR IGNORE INTO ward_hubs VALUES (?, NULL, '{}')", [hub])
        return
    own = {key: body[key] for key in ("title", "url", "faults")}
    db.execute("REPLACE INTO ward_hubs VALUES (?, ?, ?)", [hub, at, json.dumps(own)])
    db.execute("UPDATE ward_wearers SET status = NULL WHERE hub = ?", [hub])
    for own_uid, wearer in body["wearers"].items():
        if not _is_erased(db, uid := ward_uid(hub, own_uid)):
            db.execute(
                "INSERT INTO ward_wearers VALUES (?, ?, ?, ?) "
                "ON CONFLICT DO UPDATE SET name = excluded.name, status = excluded.status",
                [uid, hub, wearer["name"], json.dumps(wearer)],
            )
