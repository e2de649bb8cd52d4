"""The bounded queues from every link to the loop. Links take turns, so none starves another."""

import threading
from collections import deque
from dataclasses import dataclass
from typing import Protocol

from stridehub.wire.frames import Frame

CAPACITY = 1000  # frames of one link: most of a minute of a shoe
FULL_WAIT_S = 1.0  # the port's own buffer covers this long
FLOOD_SHOWN_S = 60.0


class Link(Protocol):
    name: str

    def send(self, data: bytes) -> bool:
        """Without waiting. False if it could not be sent."""


@dataclass(frozen=True)
class Arrival:
    frame: Frame
    time_s: float  # when it began to arrive, on the hub's monotonic clock
    link: Link


class Inbox:
    def __init__(self, capacity: int = CAPACITY) -> None:
        self.dropped_count = 0
        self._capacity = capacity
        self._queues: dict[Link, deque[Arrival]] = {}  # none is empty; the next in turn is first
        self._overflowing: set[Link] = set()
        self._full_s: dict[Link, float] = {}  # when each was last full
        self._waiting_count = 0  # of links that wait for room
        lock = self._lock = threading.Lock()
        self._filled, self._drained = threading.Condition(lock), threading.Condition(lock)

    def put(self, arrival: Arrival) -> None:
        link = arrival.link
        with self._lock:
            if self._is_full(link) and not self._wait_for_room(arrival):
                self.dropped_count += 1
                return
            self._overflowing.discard(link)
            if link in self._queues:
                self._queues[link].append(arrival)
            else:
                self._queues[link] = deque([arrival])
                self._filled.notify()

    def take(self, timeout_s: float, most: int = 200) -> list[Arrival]:
        arrivals: list[Arrival] = []
        with self._lock:
            if not self._queues and timeout_s:
                self._filled.wait(timeout_s)
            while self._queues and len(arrivals) < most:
                link = next(iter(self._queues))
                waiting = self._queues.pop(link)
                arrivals.append(waiting.popleft())
                if waiting:
                    self._queues[link] = waiting
            if self._waiting_count:
                self._drained.notify_all()
        return arrivals

    def has_backlog(self, link: Link | None) -> bool:
        return link in self._queues

    def flooding(self, now_s: float) -> list[str]:
        """The names of the links that have lately sent more than the loop could take."""
        with self._lock:
            recent = {link: s for link, s in self._full_s.items() if now_s - s < FLOOD_SHOWN_S}
            self._full_s = recent
        return sorted({link.name for link in recent})

    def _is_full(self, link: Link) -> bool:
        return link in self._queues and len(self._queues[link]) >= self._capacity

    def _wait_for_room(self, arrival: Arrival) -> bool:
        """Wait out a hiccup, but not once for every frame of a long stall."""
        link = arrival.link
        self._full_s[link] = arrival.time_s
        if link in self._overflowing:
            return False
        self._overflowing.add(link)
        self._waiting_count += 1
        try:
            return self._drained.wait_for(lambda: not self._is_full(link), FULL_WAIT_S)
        finally:
            self._waiting_count -= 1
