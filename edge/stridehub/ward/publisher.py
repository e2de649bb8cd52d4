"""Send a hub's status and its outbox to the broker, on a thread that nothing else waits for.

A broker that is killed forgets what it had acknowledged. So a message leaves the outbox only when
a ward says that it has stored it, and a ward that lacks any asks for them again.
"""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from stridehub.errors import InputError
from stridehub.store.records import Stamp
from stridehub.store.storage import FAULTS, Storage
from stridehub.store.writer import Writer
from stridehub.ward import home_assistant, messages, outbox
from stridehub.ward.broker import Broker, Connection
from stridehub.ward.hub_status import status_body
from stridehub.web.words import Status

TURN_S = 0.25
LOOK_EVERY_S = 5.0  # at the status, and at once after a write
HEARTBEAT_S = 60.0
RESEND_GAP_S = 5.0  # a message that a ward keeps refusing must not go round without a pause
BATCH = 100
ACK_WAIT_S = 10.0
OFFLINE = messages.encode({"online": False})

log = logging.getLogger(__name__)


class Publisher:
    def __init__(
        self, broker: Broker, storage: Storage, writer: Writer, now: Callable[[], Stamp]
    ) -> None:
        self._broker, self._storage, self._writer, self._now = broker, storage, writer, now
        self._status_topic = messages.topic_of(broker.name, messages.STATUS)
        receipts = [messages.topic_of(broker.name, messages.RECEIPT)]
        self._connection = Connection(broker, receipts, self._hear, (self._status_topic, OFFLINE))
        self._receipts: deque[dict[str, Any]] = deque(maxlen=1000)
        self._stopping = threading.Event()
        self._waiting_count = self._unconfirmed_through = self._resend_through = 0
        self._seen_writes: int | None = None
        self._days_posted_on: str | None = None
        self._looked_s = self._told_s = self._resent_s = -math.inf
        self._told: tuple[int, dict[str, Any]] | None = None  # on which connection, and what
        self._discovered: dict[str, str] = {}
        self._failing = False

    def status(self) -> dict[str, Any]:
        broker = self._broker
        return {
            "problem": self._connection.problem,
            "waiting_count": self._waiting_count,
            "unencrypted": not (broker.tls or broker.host.startswith(("127.", "localhost"))),
        }

    @contextmanager
    def running(
        self, read_status: Callable[[], Status], page_url: Callable[[], str]
    ) -> Iterator[None]:
        def work() -> None:
            while not self._stopping.wait(0 if self._can_send() else TURN_S):
                self._attempt(self._turn)
                self._attempt(lambda: self._tell(read_status, page_url))

        thread = threading.Thread(target=work, name="publisher", daemon=True)
        self._connection.start()
        thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            thread.join()
            # A polite goodbye cancels the last will.
            if self._connection.is_connected:
                with suppress(RuntimeError):
                    self._connection.publish(self._status_topic, OFFLINE, True).wait_for_publish(1)
            self._connection.stop()

    def _can_send(self) -> bool:
        return bool(self._waiting_count and self._connection.is_connected and not self._failing)

    def _attempt(self, work: Callable[[], None]) -> None:
        """A failing disk must not keep the status, which tells of it, from being sent."""
        try:
            work()
        except Exception as error:
            if not self._failing and not isinstance(error, FAULTS):
                log.exception("Publishing failed, and is tried again.")
            self._failing = True

    def _hear(self, topic: str, payload: bytes, retained: bool) -> None:
        with suppress(InputError):
            self._receipts.append(messages.decode(topic, payload).body)

    def _turn(self) -> None:
        self._post_news()
        receipts = [self._receipts.popleft() for _ in range(len(self._receipts))]
        if any(each["wants_status"] for each in receipts):
            self._told = None
        self._resend_through = max([self._resend_through, *(r["resend_through"] for r in receipts)])
        through = 0
        if self._resend_through and time.monotonic() - self._resent_s >= RESEND_GAP_S:
            through, self._resend_through = self._resend_through, 0
            self._resent_s = time.monotonic()
        stored = [token for each in receipts for token in each["stored"]]
        sent = self._send() if self._waiting_count and self._connection.is_connected else []
        if sent or stored or through:
            self._writer.submit(lambda db: outbox.settle(db, sent, stored, through)).result()
            self._count()
        if sent:
            self._told = None  # the next status tells a ward what it should have by now
        self._failing = False

    def _post_news(self) -> None:
        writes, today = self._writer.write_count, self._now().day
        if (writes, today) == (self._seen_writes, self._days_posted_on):
            return
        with self._storage.reading() as db:
            news = outbox.find_news(db, today, with_days=today != self._days_posted_on)
        if news:
            self._writer.submit(lambda db: outbox.post(db, news)).result()
        self._seen_writes, self._days_posted_on, self._looked_s = writes, today, -math.inf
        self._count()

    def _count(self) -> None:
        with self._storage.reading() as db:
            self._waiting_count, self._unconfirmed_through = outbox.tally(db)

    def _send(self) -> list[str]:
        """The tokens of a batch, once the broker has answered for all of it."""
        with self._storage.reading() as db:
            rows = outbox.unsent(db, BATCH)
        name, last = self._broker.name, None
        for row in rows:
            if row["kind"] == messages.ERASURE and self._broker.home_assistant:
                for topic, payload in home_assistant.removal(name, row["key"]).items():
                    self._connection.publish(topic, payload, retain=True)
            last = self._connection.publish(messages.topic_of(name, row["kind"]), row["payload"])
        deadline_s = time.monotonic() + ACK_WAIT_S
        with suppress(RuntimeError):  # paho's way of saying that it was not connected
            while last and not last.is_published():
                if time.monotonic() > deadline_s or self._stopping.wait(0.01):
                    return []
            return [row["token"] for row in rows]
        return []

    def _tell(self, read_status: Callable[[], Status], page_url: Callable[[], str]) -> None:
        now_s, connection = time.monotonic(), self._connection
        is_told = self._told is not None and self._told[0] == connection.connection_count
        if not connection.is_connected or (is_told and now_s - self._looked_s < LOOK_EVERY_S):
            return
        self._looked_s = now_s
        status, count = read_status(), connection.connection_count
        body = status_body(status, self._broker.title, self._broker.page_url or page_url())
        if self._told == (count, body) and now_s - self._told_s < HEARTBEAT_S:
            return
        if self._broker.home_assistant:
            self._discover(body, count)
        payload = messages.encode(body | {"unconfirmed_through": self._unconfirmed_through})
        connection.publish(self._status_topic, payload, retain=True)
        self._told, self._told_s = (count, body), now_s

    def _discover(self, body: dict[str, Any], connection_count: int) -> None:
        """Again on each connection, as a broker that restarted may have kept none."""
        for topic, payload in home_assistant.discovery(self._broker.name, body).items():
            if self._discovered.get(topic) != (told := f"{connection_count} {payload}"):
                self._connection.publish(topic, payload, retain=True)
                self._discovered[topic] = told
