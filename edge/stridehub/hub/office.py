"""Read and change the database from any thread, and keep the loop's roster in step."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from sqlite_utils import Database

from stridehub.errors import InputError
from stridehub.hub.clock import Clock
from stridehub.hub.control import database_errors
from stridehub.hub.front_door import FrontDoor
from stridehub.hub.inlets import Inlets
from stridehub.hub.loop import Loop, Roster
from stridehub.store.accounts import load_accounts
from stridehub.store.queries import cue_times_s
from stridehub.store.roster import load_roster
from stridehub.store.setup_copy import save_setup
from stridehub.store.storage import Storage
from stridehub.store.writer import Writer

APPLY_WAIT_S = 5.0

T = TypeVar("T")


def roster_of(db: Database, boot_id: int, clock: Clock) -> Roster:
    now = clock.stamp()
    return [(each, cue_times_s(db, each.id, boot_id, now)) for each in load_roster(db)]


@dataclass(frozen=True)
class Clerk:
    storage: Storage
    writer: Writer

    @property
    def data_dir(self) -> Path:
        return self.storage.folder

    def read(self, query: Callable[[Database], T]) -> T:
        with database_errors(), self.storage.reading() as db:
            db.execute("BEGIN")  # so that its statements all see the same data
            return query(db)

    def write(self, change: Callable[[Database], T]) -> T:
        """All or nothing. For what the loop need not know."""
        with database_errors():
            return self.writer.submit(lambda db: self._apply(db, change)).result()

    def _apply(self, db: Database, change: Callable[[Database], T]) -> T:
        # Records that are still waiting, such as unheeded cues, would be undone by a new roster.
        if self.writer.problem:
            raise InputError(
                f"The database is failing ({self.writer.problem}), so nothing was changed. "
                "Check the disk."
            )
        with db.atomic():
            done = change(db)
        save_setup(db, self.data_dir)
        return done


@dataclass(frozen=True)
class Office(Clerk):
    clock: Clock
    loop: Loop
    inlets: Inlets
    door: FrontDoor

    def follow(self, db: Database) -> threading.Event:
        """Have the whole hub take up the people that the database now holds."""
        roster = roster_of(db, self.storage.boot_id, self.clock)
        self.inlets.follow(wearer for wearer, _ in roster)
        self.door.follow(load_accounts(db))
        return self.loop.offer(roster)

    def change(self, change: Callable[[Database], str]) -> str:
        """Return what the change says that it did, once that is true of the loop too."""

        def apply(db: Database) -> tuple[str, Callable[[float], bool]]:
            return self._apply(db, change), self.follow(db).wait

        with database_errors():
            done, wait = self.writer.submit(apply).result()
        if not wait(APPLY_WAIT_S):
            return f"{done} That is saved, but the hub is stalled: restart it."
        return done
