"""The hub's chores: review yesterday, make a backup, let old rows go, and watch the supply."""

import logging
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from sqlite_utils import Database

from stridehub.errors import InputError
from stridehub.hub import power
from stridehub.hub.clock import Clock
from stridehub.store.backups import list_backups, make_backup
from stridehub.store.erasure import scrub
from stridehub.store.retention import purge_some
from stridehub.store.review import review_days
from stridehub.store.setup_copy import save_setup
from stridehub.store.storage import FAULTS, Storage
from stridehub.store.writer import Writer

LOOK_EVERY_S = 60.0
LEAST_BACKUP_GAP_S = 12 * 3600.0  # a date that keeps jumping must not push the good ones out
RETRY_AFTER_S = 3600.0
STEADY_TO_PURGE_S = 3600.0  # since the hub started, or the date last jumped
SAG_SHOWN_S = 24 * 3600.0

log = logging.getLogger(__name__)


class Housekeeper:
    def __init__(
        self, storage: Storage, clock: Clock, writer: Writer, keep_days: int, alarm: Path | None
    ) -> None:
        self.problems: dict[str, str] = {}  # by chore
        self.backing_up = threading.Lock()
        self._storage, self._clock, self._writer = storage, clock, writer
        self._keep_days, self._alarm = keep_days, alarm
        self._done_on: dict[str, str] = {}  # by chore
        self._next_s: dict[str, float] = {}  # by chore: not before this
        self._sagged_s = -math.inf
        self._stopping = threading.Event()

    @property
    def supply_sagged(self) -> bool:
        return self._clock.monotonic_s() - self._sagged_s < SAG_SHOWN_S

    @contextmanager
    def running(self) -> Iterator[None]:
        def work() -> None:
            for turn in count(1):
                if self._stopping.wait(power.POLL_S):
                    return
                self.watch_supply()
                if turn % round(LOOK_EVERY_S / power.POLL_S) == 0:
                    self.do_chores()

        thread = threading.Thread(target=work, name="chores", daemon=True)
        self._attempt("review", self._review)
        thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            thread.join()

    def watch_supply(self) -> None:
        if power.is_raised(self._alarm):
            if not self.supply_sagged:
                log.warning("The power supply is too weak.")
            self._sagged_s = self._clock.monotonic_s()

    def do_chores(self) -> None:
        now = self._clock.stamp()
        # By a date that has just jumped, today would be judged before it was over.
        if self._done_on.get("review") != now.day and not self._clock.has_jumped:
            self._attempt("review", self._review)
        self._attempt("erasure", self._scrub, RETRY_AFTER_S)
        # Before the backup, which may need the room.
        is_steady = now.clock_trusted and self._clock.steady_s() >= STEADY_TO_PURGE_S
        if self._keep_days and is_steady and self._done_on.get("purge") != now.day:
            self._attempt("purge", self._purge, RETRY_AFTER_S)
        is_due = all(each.day != now.day for each in list_backups(self._storage.folder))
        if is_due and self._attempt("backup", self.back_up, RETRY_AFTER_S):
            self._next_s["backup"] = now.uptime_s + LEAST_BACKUP_GAP_S

    def back_up(self) -> str:
        self._writer.submit(lambda db: None).result()  # so that it holds what is waiting
        with self.backing_up, self._storage.watching():
            path = make_backup(self._storage.folder, self._clock.stamp().day).path
        self.problems.pop("backup", None)
        return str(path)

    def _review(self) -> None:
        def review(db: Database) -> None:
            review_days(db, now)
            save_setup(db, self._storage.folder)

        now = self._clock.stamp()
        self._writer.submit(review).result()

    def _scrub(self) -> None:
        # Read first, by a fresh connection: that also notices a file that is damaged or gone.
        with self._storage.reading() as db:
            is_due = db["erasures"].count_where("NOT scrubbed")
        if is_due:
            self._writer.submit(scrub).result()

    def _purge(self) -> None:
        now, more = self._clock.stamp(), True
        while more and not self._stopping.is_set():
            more = self._writer.submit(lambda db: purge_some(db, self._keep_days, now)).result()

    def _attempt(self, chore: str, work: Callable[[], object], retry_after_s: float = 0.0) -> bool:
        """A fault is logged when it starts and when it ends, and stops no other chore."""
        now = self._clock.stamp()
        if now.uptime_s < self._next_s.get(chore, -math.inf) or self._storage.needs_mending:
            return False
        try:
            work()
        except Exception as error:
            if self._storage.needs_mending:  # the page says that already
                return False
            if chore not in self.problems:
                expected = isinstance(error, (*FAULTS, InputError))
                log.error("The %s failed: %s", chore, error, exc_info=not expected)
            self.problems[chore], self._next_s[chore] = str(error), now.uptime_s + retry_after_s
            return False
        self._done_on[chore] = now.day
        if self.problems.pop(chore, None):
            log.info("The %s works again.", chore)
        return True
