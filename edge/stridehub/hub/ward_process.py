"""Put a ward together, from a hub's own store, login and chores."""

import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import Any

from flask import Flask
from sqlite_utils import Database

from stridehub.errors import InputError
from stridehub.hub.clock import Clock
from stridehub.hub.command_socket import serving_commands
from stridehub.hub.front_door import FrontDoor
from stridehub.hub.housekeeping import Housekeeper
from stridehub.hub.office import Clerk
from stridehub.hub.process import clock_for, open_store
from stridehub.hub.settings import Settings
from stridehub.hub.status import safekeeping_status
from stridehub.hub.watchdog import Watchdog
from stridehub.store.accounts import load_accounts
from stridehub.store.changes import apply_change
from stridehub.store.journal import COMMAND_LINE, Author, note
from stridehub.ward.archive import forget_hub
from stridehub.ward.broker import Broker
from stridehub.ward.collector import Collector
from stridehub.ward.page import create_ward_app
from stridehub.web.backend import Backend
from stridehub.web.gate import Gate

ACCOUNT_CHANGES = ("add_account", "remove_account", "set_password")
IDLE_WAIT_S = 0.2


@dataclass(frozen=True)
class Ward:
    url: str
    collector: Collector
    app: Flask

    def run(self, stop: threading.Event) -> None:
        Watchdog(os.environ).supervise(lambda: self.collector.step(IDLE_WAIT_S), stop, self.url)


@dataclass(frozen=True)
class _Desk:
    clerk: Clerk
    clock: Clock
    door: FrontDoor
    housekeeper: Housekeeper
    collector: Collector

    def ask(self, request: str, /, by: str = COMMAND_LINE, **arguments: Any) -> Any:
        author = Author(by, self.clock.stamp().at)
        match request:
            case "health":
                health = safekeeping_status(self.clerk.storage, self.housekeeper, self.door)
                return health | {
                    "today": self.clock.stamp().day,
                    "database_problem": self.clerk.writer.problem,
                }
            case "note":
                self.clerk.writer.submit(lambda db: note(db, author, arguments["what"]))
                return None
            case "back_up":
                return self.housekeeper.back_up()
            case "forget_hub":
                return self._forget(author, arguments["hub"])
            case "change" if arguments["change"] in ACCOUNT_CHANGES:
                return self._change(author, **arguments)
        raise InputError("This is a ward, with no wearers or devices of its own. Ask a hub.")

    def _change(self, author: Author, change: str, arguments: Mapping[str, Any]) -> str:
        done = self.clerk.write(lambda db: apply_change(db, change, arguments, author))
        self.clerk.writer.submit(lambda db: self.door.follow(load_accounts(db))).result()
        return done

    def _forget(self, author: Author, hub: str) -> str:
        def forget(db: Database) -> None:
            forget_hub(db, hub)
            note(db, author, done)

        done = f"Took {hub} off the page. Its records are kept, and it returns if it is heard."
        self.clerk.write(forget)
        self.collector.forget(hub)
        return done


@contextmanager
def open_ward(settings: Settings, broker: Broker, clock: Clock | None = None) -> Iterator[Ward]:
    clock = clock or clock_for(settings)
    with ExitStack() as parts:
        storage, writer = parts.enter_context(open_store(settings, clock))
        if storage.load(lambda db: db["wearers"].count):
            raise InputError(f"{storage.folder}: is a hub's. Give the ward a data_dir of its own.")
        door, clerk = FrontDoor(settings, storage.load(load_accounts)), Clerk(storage, writer)
        writer.on_mended = lambda db: door.follow(load_accounts(db))
        housekeeper = Housekeeper(storage, clock, writer, keep_days=0, alarm=None)
        parts.enter_context(housekeeper.running())
        collector = Collector(broker, storage, writer, clock.stamp)
        collector.connection.start()
        parts.callback(collector.connection.stop)
        desk = _Desk(clerk, clock, door, housekeeper, collector)
        gate = Gate(lambda: door.accounts, clock.monotonic_s, 60 * settings.idle_minutes)
        app = create_ward_app(
            Backend(desk.ask, clerk.read, clock.stamp), collector, gate, settings.names
        )
        parts.enter_context(closing(door)).open(app)
        parts.enter_context(serving_commands(storage.folder, desk.ask))
        yield Ward(door.link(), collector, app)
