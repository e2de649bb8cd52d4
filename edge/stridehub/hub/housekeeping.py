"""The day's chores: review yesterday, and make a backup."""

import logging
import math
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from stridehub.errors import InputError
from stridehub.hub.clock import Clock
from stridehub.store.backups import list_backups, make_backup
from stridehub.store.erasure import scrub
from stridehub.store.review import review_days
from stridehub.store.writer import Writer

LOOK_EVERY_S = 60.0
LEAST_BACKUP_GAP_S = 12 * 3600.0  # a date that keeps jumping must not push the good ones out
RETRY_AFTER_S = 3600.0

log = logging.getLogger(__name__)


class Housekeeper:
    def __init__(self, data_dir: Path, clock: Clock, writer: Writer) -> None:
        self.problems: dict[str, str] = {}  # by chore
        self.backing_up = threading.Lock()
        self._data_dir, self._clock, self._writer = data_dir, clock, writer
        self._reviewed_day: str | None = None
        self._next_backup_s = self._next_scrub_s = -math.inf

    @contextmanager
    def running(self) -> Iterator[None]:
        def work() -> None:
            while not stop.wait(LOOK_EVERY_S):
                self.do_chores()

        stop, thread = threading.Event(), threading.Thread(target=work, name="chores", daemon=True)
        self._attempt("review", self._review)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def do_chores(self) -> None:
        now = self._clock.stamp()
        if now.day != self._reviewed_day:
            self._attempt("review", self._review)
        if now.uptime_s >= self._next_scrub_s:
            worked = self._attempt("erasure", lambda: self._writer.submit(scrub).result())
            self._next_scrub_s = now.uptime_s + (0 if worked else RETRY_AFTER_S)
        is_due = all(each.day != now.day for each in list_backups(self._data_dir))
        if is_due and now.uptime_s >= self._next_backup_s:
            worked = self._attempt("backup", self.back_up)
            self._next_backup_s = now.uptime_s + (LEAST_BACKUP_GAP_S if worked else RETRY_AFTER_S)

    def back_up(self) -> str:
        self._writer.submit(lambda db: None).result()  # so that it holds what is waiting
        with self.backing_up:
            path = make_backup(self._data_dir, self._clock.stamp().day).path
        self.problems.pop("backup", None)
        return str(path)

    def _review(self) -> None:
        now = self._clock.stamp()
        self._writer.submit(lambda db: review_days(db, now)).result()
        self._reviewed_day = now.day

    def _attempt(self, chore: str, work: Callable[[], object]) -> bool:
        """A fault is logged when it starts and when it ends, and stops no other chore."""
        try:
            work()
        except Exception as error:
            if chore not in self.problems:
                expected = isinstance(error, InputError | sqlite3.Error | OSError)
                log.error("The %s failed: %s", chore, error, exc_info=not expected)
            self.problems[chore] = str(error)
            return False
        if self.problems.pop(chore, None):
            log.info("The %s works again.", chore)
        return True
