"""The database as the running hub holds it, through a full, read-only or damaged disk."""

import logging
import math
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from sqlite_utils import Database

from stridehub.errors import DamagedError, DiskError
from stridehub.store.backups import refuse_if_lost
from stridehub.store.database import (
    DATABASE_NAME,
    is_damage,
    open_for_writing,
    reading,
    refuse_foreign,
)
from stridehub.store.erasure import apply_erasures, read_ledger
from stridehub.store.rebuild import rebuild
from stridehub.store.records import Stamp, register_boot
from stridehub.store.setup_copy import empty_database, save_setup, setup_path

REBUILD_GAP_S = 60.0  # each one writes the whole database again
FAULTS = (sqlite3.Error, OSError, DamagedError, DiskError)

T = TypeVar("T")
log = logging.getLogger(__name__)


class Storage:
    def __init__(self, folder: Path, kernel_boot_id: str, now: Callable[[], Stamp]) -> None:
        """The caller must hold the folder's lock. Only a file that is not ours raises."""
        self.folder, self._path = folder, folder / DATABASE_NAME
        self._kernel_boot_id, self._now = kernel_boot_id, now
        self._db: Database | None = None
        self._rebuild_count, self._rebuilt_s = 0, -math.inf
        self.boot_id = 0
        self._damaged = False
        for _ in range(2):  # the first try may only find the damage
            with suppress(*FAULTS):
                self.writable()
        if self._db is None:
            query = "SELECT coalesce(max(id), 0) FROM boots WHERE kernel_boot_id = ?"
            self.boot_id = self.load(lambda db: db.execute(query, [kernel_boot_id]).fetchone()[0])

    @property
    def needs_mending(self) -> bool:
        return self._db is None or self._damaged

    @property
    def change_count(self) -> int:
        return self._db.conn.total_changes if self._db else 0

    def close(self) -> None:
        if self._db:
            db, self._db = self._db, None
            db.close()

    def writable(self) -> Database:
        """For one thread only. It opens or rebuilds the database if it must."""
        if self._damaged:
            self._rebuild()
        if self._db is None:
            with self.watching():
                self._db = self._open()
        return self._db

    @contextmanager
    def reading(self) -> Iterator[Database]:
        """From any thread."""
        if self._damaged:
            raise sqlite3.OperationalError("it is damaged, and is being rebuilt")
        with self.watching(), reading(self._path) as db:
            yield db

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Around any use of the file, to notice damage."""
        rebuild_count = self._rebuild_count
        try:
            yield
        except (sqlite3.Error, DamagedError) as error:
            is_gone = self._db is not None and not self._path.exists()
            if (is_damage(error) or is_gone) and rebuild_count == self._rebuild_count:
                self._damaged = True
            raise

    def load(self, query: Callable[[Database], T]) -> T:
        """Something of the set-up, from wherever it can be had."""
        with suppress(sqlite3.Error), self.reading() as db:
            return query(db)
        with suppress(sqlite3.Error), reading(path := setup_path(self.folder)) as db:
            refuse_foreign(db, path)
            return query(db)
        with closing(empty_database()) as db:
            return query(db)

    def _open(self) -> Database:
        refuse_if_lost(self.folder)
        db = open_for_writing(self._path)
        try:
            self.boot_id = register_boot(db, self._kernel_boot_id)
            apply_erasures(db, read_ledger(self.folder))  # in case a backup was copied in by hand
            save_setup(db, self.folder)
        except BaseException:
            db.close()
            raise
        return db

    def _rebuild(self) -> None:
        now = self._now()
        if now.uptime_s - self._rebuilt_s < REBUILD_GAP_S:
            raise DamagedError("it is damaged, and could not be rebuilt yet")
        self._rebuilt_s = now.uptime_s
        self.close()
        log.error(rebuild(self.folder, now))
        self._rebuild_count += 1
        self._damaged = False
