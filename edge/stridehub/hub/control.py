"""How commands reach the data: through the running hub's socket, or under its lock."""

import json
import os
import socket
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from sqlite_utils import Database

from stridehub.errors import InputError
from stridehub.hub.data_folder import try_lock
from stridehub.store.backups import make_backup, refuse_if_lost
from stridehub.store.changes import apply_change
from stridehub.store.database import DATABASE_NAME, open_for_writing, reading
from stridehub.store.erasure import scrub
from stridehub.store.journal import COMMAND_LINE, Author
from stridehub.store.roster import Wearer, load_roster
from stridehub.store.setup_copy import save_setup

SOCKET_NAME = "hub.sock"
LONGEST_SOCKET_PATH = 100  # bytes; the kernel's limit is a little above
MOST_MESSAGE_BYTES = 50_000_000
REPLY_TIMEOUT_S = 30.0
BACKUP_TIMEOUT_S = 1800.0  # a large database, on a slow card
PATIENCE_S = 10.0  # for a hub that is starting or stopping, or another command

T = TypeVar("T")
Message = dict[str, Any]


def make_change(folder: Path, change: str, **arguments: Any) -> str:
    """Apply one of `store.changes`, and return what it says that it did."""
    deadline_s = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline_s:
        with try_lock(folder) as locked:
            if locked:
                with closing(_open(folder)) as db, database_errors():
                    done = apply_change(db, change, arguments, Author(COMMAND_LINE, time.time()))
                    save_setup(db, folder)
                    with suppress(sqlite3.Error):  # the hub tries again
                        scrub(db)
                    return done
        if reply := _send(folder, "change", {"change": change, "arguments": arguments}):
            return str(reply["result"])
        time.sleep(0.05)
    raise InputError(f"{folder}: locked by a hub that does not answer. Restart the hub.")


def back_up(folder: Path) -> Path:
    with try_lock(folder) as locked:
        if locked:
            return make_backup(folder, time.strftime("%Y-%m-%d")).path
    return Path(ask_hub(folder, "back_up"))


def read_database(folder: Path, query: Callable[[Database], T]) -> T:
    path = folder / DATABASE_NAME
    with (
        database_errors(),
        try_lock(folder) as locked,
        # Opening it to write also brings an older release's database up to date.
        closing(_open(folder)) if locked else reading(path) as db,
    ):
        return query(db)


def read_roster(folder: Path) -> list[Wearer]:
    refuse_if_lost(folder)
    return read_database(folder, load_roster) if (folder / DATABASE_NAME).exists() else []


def read_status(folder: Path) -> Message | None:
    """What `GET /api/status` gives. None when no hub is running."""
    reply = _send(folder, "status", {})
    return reply["result"] if reply else None


def ask_hub(folder: Path, request: str, /, **arguments: Any) -> Any:
    """One of the requests of `hub.desk`."""
    reply = _send(folder, request, arguments)
    if reply is None:
        raise InputError(f"{folder}: the hub is not running. Start it with `stridehub run`.")
    return reply["result"]


def _open(folder: Path) -> Database:
    refuse_if_lost(folder)
    return open_for_writing(folder / DATABASE_NAME)


def _send(folder: Path, request: str, arguments: Message) -> Message | None:
    message = {"request": request, "arguments": arguments}
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(BACKUP_TIMEOUT_S if request == "back_up" else REPLY_TIMEOUT_S)
        try:
            with socket_address(folder) as address:
                connection.connect(address)
        except (FileNotFoundError, NotADirectoryError, ConnectionRefusedError):
            return None
        except OSError as error:
            raise InputError(
                f"{folder}: cannot reach the hub ({error}). Run this as the hub's user."
            ) from error
        try:
            connection.sendall(json.dumps(message).encode() + b"\n")
            with connection.makefile("rb") as file:
                reply: Message = json.loads(file.readline(MOST_MESSAGE_BYTES))
        except (OSError, ValueError) as error:
            raise InputError(
                f"{folder}: the hub did not answer. Look at its page to see if this was done."
            ) from error
    if "error" in reply:
        raise InputError(reply["error"])
    return reply


@contextmanager
def socket_address(folder: Path) -> Iterator[str]:
    path = folder / SOCKET_NAME
    if len(os.fsencode(path)) <= LONGEST_SOCKET_PATH:
        yield str(path)
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield f"/proc/self/fd/{descriptor}/{SOCKET_NAME}"
    finally:
        os.close(descriptor)


@contextmanager
def database_errors() -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise InputError(
            f"The database failed ({error}), so nothing was changed. Check the disk."
        ) from error
