"""The thread that makes every write, so that a slow disk never delays a cue."""

import logging
import sqlite3
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from sqlite_utils import Database

from stridehub.errors import InputError
from stridehub.store.records import Record, write_record
from stridehub.store.setup_copy import save_setup
from stridehub.store.storage import FAULTS, Storage

COMMIT_EVERY_S = 5.0  # spares the SD card; a power cut loses no more than this
MOST_WAITING_RECORDS = 20_000  # hours of walking, while the disk is full or failing

T = TypeVar("T")
log = logging.getLogger(__name__)


class Writer:
    def __init__(self, storage: Storage, capacity: int = MOST_WAITING_RECORDS) -> None:
        self.problem: str | None = None
        self.dropped_count = 0
        self.write_count = 0  # differs after anything is written
        self.on_mended: Callable[[Database], object] = lambda db: None  # it may hold other people
        self._storage = storage
        self._capacity = capacity
        self._records: deque[Record] = deque()
        self._tasks: deque[tuple[Callable[[Database], Any], Future[Any]]] = deque()
        self._wake = threading.Event()
        self._stopping = self._mended = False
        self._thread = threading.Thread(target=self._run, name="writer", daemon=True)

    def start(self) -> None:
        self._wake.set()
        self._thread.start()

    def stop(self) -> None:
        """Write what is waiting, then end."""
        self._stopping = True
        self._wake.set()
        self._thread.join()

    def add(self, record: Record) -> None:
        """Never waits. Cues are few and capped, so there is always room for them."""
        if len(self._records) >= self._capacity and not record.is_urgent:
            self.dropped_count += 1
            return
        self._records.append(record)
        if record.is_urgent or (len(self._records) > self._capacity / 2 and not self.problem):
            self._wake.set()

    def commit_soon(self) -> None:
        self._wake.set()

    def submit(self, task: Callable[[Database], T]) -> Future[T]:
        """Run a task on the writing connection, after the records that came before it."""
        future: Future[T] = Future()
        self._tasks.append((task, future))
        self._wake.set()
        return future

    def _run(self) -> None:
        last_round = False
        while not last_round:
            self._wake.wait(COMMIT_EVERY_S)
            self._wake.clear()
            last_round = self._stopping
            task_count = len(self._tasks)
            self._attempt_commit()
            for _ in range(task_count):
                task, future = self._tasks.popleft()
                try:
                    if self._storage.needs_mending:
                        raise sqlite3.OperationalError(self.problem or "it is damaged")
                    with self._storage.watching():
                        future.set_result(task(self._storage.writable()))
                except Exception as error:
                    future.set_exception(error)
            self.write_count = self._storage.change_count

    def _attempt_commit(self) -> None:
        if not (self._records or self._storage.needs_mending or self.problem):
            return
        self._mended |= self._storage.needs_mending
        try:
            db = self._storage.writable()
            with self._storage.watching():
                self._commit(db)
                if self._mended:
                    self.on_mended(db)
        except (*FAULTS, InputError) as error:
            problem = str(error.__cause__ or error)
            if self.problem is None:
                log.error("Cannot write to the database: %s. Holding records in memory.", problem)
            self.problem = problem
            return
        if self.problem is not None:
            log.info("Writing to the database again.")
        self.problem, self._mended = None, False

    def _commit(self, db: Database) -> None:
        batch = [self._records.popleft() for _ in range(len(self._records))]
        try:
            with db.atomic():
                refused_count = sum(not self._write(db, record) for record in batch)
        except sqlite3.Error:
            self._records.extendleft(reversed(batch))
            raise
        self.dropped_count += refused_count
        if any(record.is_urgent for record in batch):
            save_setup(db, self._storage.folder)

    def _write(self, db: Database, record: Record) -> bool:
        """One impossible row must not hold up all the others for ever."""
        try:
            write_record(db, self._storage.boot_id, record)
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError, OverflowError) as error:
            if not db["wearers"].count_where("id = ?", [record.wearer_id]):
                return True  # they were erased while it waited
            log.error("Dropped a record that the database refuses: %s", error)
            return False
        return True
