"""The one loop that analyses and cues. It waits on nothing but its inbox."""

import logging
import math
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from stridehub.care.cues import Now
from stridehub.hub.belt import Belt
from stridehub.hub.booth import Booth
from stridehub.hub.clock import Clock
from stridehub.hub.pins import Pins
from stridehub.hub.session import Session
from stridehub.hub.strangers import Strangers
from stridehub.links.inbox import Inbox
from stridehub.store.roster import Wearer
from stridehub.store.writer import Writer
from stridehub.wire.frames import Command

IDLE_WAIT_S = 0.1
MOST_FRAMES_A_STEP = 50  # so that a backlog holds up no wearer for long
ROUND_EVERY_S = 0.25  # of every wearer, heard or not, ending in a snapshot
ERROR_SHOWN_S = 600.0

log = logging.getLogger(__name__)


# Every wearer, each with the monotonic times of their recent cues.
Roster = Sequence[tuple[Wearer, Sequence[float]]]


@dataclass(frozen=True)
class Snapshot:
    """What other threads may read."""

    taken_s: float
    wearers: list[dict[str, Any]]
    unknown_devices: list[dict[str, Any]]
    cue_outputs: list[dict[str, Any]]


class Loop:
    def __init__(self, inbox: Inbox, clock: Clock, pins: Pins, writer: Writer) -> None:
        self.snapshot = Snapshot(-math.inf, [], [], [])
        self._inbox, self._clock, self.pins, self._writer = inbox, clock, pins, writer
        self.booths: dict[int, Booth] = {}  # by wearer; change it only through `run_soon`
        self._errands: deque[tuple[Callable[[], object], threading.Event]] = deque()
        self.sessions: dict[int, Session] = {}  # by wearer; other threads may only look
        self._owners: dict[int, Session] = {}  # by device
        self._failed_s: dict[int, float] = {}
        self._strangers = Strangers()

    def run_soon(self, errand: Callable[[], object]) -> threading.Event:
        """From any thread. The event is set once the snapshot shows what the errand did."""
        done = threading.Event()
        self._errands.append((errand, done))
        return done

    def offer(self, roster: Roster) -> threading.Event:
        return self.run_soon(lambda: self._apply(roster))

    def switch_cues_off(self, wearer_id: int) -> threading.Event:
        def switch_off() -> None:
            if session := self.sessions.get(wearer_id):
                session.switch_cues_off()

        return self.run_soon(switch_off)

    def belt_of(self, wearer_id: int) -> Belt | None:
        """For errands."""
        return self.sessions[wearer_id].belt if wearer_id in self.sessions else None

    def step(self, wait_s: float = IDLE_WAIT_S) -> None:
        arrivals = self._inbox.take(wait_s, MOST_FRAMES_A_STEP)
        errands = [self._errands.popleft() for _ in range(len(self._errands))]
        for errand, _ in errands:
            errand()
        self._seat_wearers()
        stirred: set[Session] = set()
        for arrival in arrivals:
            if isinstance(arrival.frame.body, Command):
                continue  # a command, from another hub or echoed by the modem
            if session := self._owners.get(arrival.frame.device_id):
                stirred.add(session)
                with self._guarding(session):
                    session.receive(arrival)
            else:
                self._strangers.hear(arrival)
        now = self._clock.now()
        is_round = bool(errands) or now.monotonic_s - self.snapshot.taken_s >= ROUND_EVERY_S
        for session in self.sessions.values() if is_round else stirred:
            with self._guarding(session):
                caught_up = len(arrivals) < MOST_FRAMES_A_STEP or not any(
                    self._inbox.has_backlog(each.link) for each in session.gear
                )
                if session.advance(now, caught_up):
                    self._writer.commit_soon()
        if is_round:
            self._take_snapshot()
        for _, done in errands:
            done.set()

    def finish(self) -> None:
        for session in self.sessions.values():
            with self._guarding(session):
                session.close()

    def _apply(self, roster: Roster) -> None:
        sessions = {}
        for wearer, cue_times_s in roster:
            if session := self.sessions.get(wearer.id):
                with self._guarding(session):
                    session.end_what_changes(wearer)
                session.update(wearer)
            else:
                session = Session(wearer, cue_times_s, self._clock, self.pins, self._writer.add)
            sessions[wearer.id] = session
        for erased_id in self.sessions.keys() - sessions.keys():
            self.booths.pop(erased_id, None)
        self.sessions = sessions
        self._owners = {n: each for each in sessions.values() for n in each.wearer.devices.values()}
        for device_id in self._owners:
            self._strangers.forget(device_id)

    def _seat_wearers(self) -> None:
        """Give each session its enrolment, until staff have left that alone for too long."""
        for wearer_id, booth in list(self.booths.items()):
            if self._clock.monotonic_s() > booth.until_s and booth.take is None:
                del self.booths[wearer_id]
        for wearer_id, session in self.sessions.items():
            if session.booth is not (wanted := self.booths.get(wearer_id)):
                with self._guarding(session):
                    session.use_booth(wanted)

    @contextmanager
    def _guarding(self, session: Session) -> Iterator[None]:
        """A fault in one wearer's analysis must not stop the others'."""
        try:
            yield
        except Exception:
            if not self._failed_lately(session):
                log.exception(
                    "Wearer %d: the analysis failed, and starts again.", session.wearer.id
                )
            self._failed_s[session.wearer.id] = self._clock.monotonic_s()
            session.start_afresh()
            if session.belt:
                session.belt.start_afresh()

    def _failed_lately(self, session: Session) -> bool:
        failed_s = self._failed_s.get(session.wearer.id, -math.inf)
        return self._clock.monotonic_s() - failed_s < ERROR_SHOWN_S

    def _take_snapshot(self) -> None:
        now = self._clock.now()
        self.snapshot = Snapshot(
            now.monotonic_s,
            [self._status_of(session, now) for session in self.sessions.values()],
            self._strangers.status(now.monotonic_s),
            self.pins.status(),
        )

    def _status_of(self, session: Session, now: Now) -> dict[str, Any]:
        with self._guarding(session):
            return session.status(now) | {"analysis_failed": self._failed_lately(session)}
        return session.status(now) | {"analysis_failed": True}
