"""Hear every hub: keep each one's status for the page, store its records, and confirm them."""

import logging
import math
import queue
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sqlite_utils import Database

from stridehub.errors import InputError
from stridehub.store.erasure import scrub
from stridehub.store.records import Stamp
from stridehub.store.setup_copy import save_setup
from stridehub.store.storage import FAULTS, Storage
from stridehub.store.writer import Writer
from stridehub.ward import archive, messages
from stridehub.ward.broker import Broker, Connection
from stridehub.ward.messages import ERASURE, RECEIPT, RECORD_KINDS, STATUS, Message

MOST_WAITING = 5000  # more are let go, and asked for again
MOST_AT_ONCE = 500
MOST_HUBS = 1000
SAVE_STATUS_EVERY_S = 600.0  # and whenever someone's need changes
SILENT_AFTER_S = 180.0  # three heartbeats

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Room:
    """One hub, as it last described itself."""

    status: dict[str, Any] = field(default_factory=dict)  # its wearers are by `ward_uid`
    heard_at: float | None = None  # Unix time
    live_s: float = -math.inf  # when it last showed that it was running, on the monotonic clock
    saved_s: float = -math.inf


class Collector:
    def __init__(
        self, broker: Broker, storage: Storage, writer: Writer, now: Callable[[], Stamp]
    ) -> None:
        self.rooms = {  # by hub; replaced whole
            hub: Room(status, heard_at)
            for hub, (heard_at, status) in storage.load(archive.load_statuses).items()
        }
        self.dropped: Counter[str] = Counter()  # by hub, of malformed or oversized messages
        self.problem: str | None = None
        topics = [messages.topic_of("+", kind) for kind in (STATUS, *RECORD_KINDS)]
        self.connection = Connection(broker, topics, self._hear)
        self._storage, self._writer, self._now = storage, writer, now
        self._heard: queue.Queue[tuple[Message, bool]] = queue.Queue(MOST_WAITING)
        self._lock = threading.Lock()  # on `rooms`

    def step(self, wait_s: float) -> None:
        heard: list[tuple[Message, bool]] = []
        try:
            heard.append(self._heard.get(timeout=wait_s))
            while len(heard) < MOST_AT_ONCE:
                heard.append(self._heard.get_nowait())
        except queue.Empty:
            pass
        with self._lock:
            # The page is told first, and whatever the disk does.
            kept = [message for message, retained in heard if self._follow(message, retained)]
        is_stored = not kept or self._store(kept)
        self._confirm(heard, is_stored)

    def forget(self, hub: str) -> None:
        """Take a retired hub off the page. Its records stay."""
        with self._lock:
            self.rooms = {name: room for name, room in self.rooms.items() if name != hub}
        self.connection.publish(messages.topic_of(hub, STATUS), "", retain=True)

    def _hear(self, topic: str, payload: bytes, retained: bool) -> None:
        if not payload and topic.endswith(STATUS):
            return  # the echo of `forget`
        try:
            message = messages.decode(topic, payload)
            if message.hub not in self.rooms and len(self.rooms) >= MOST_HUBS:
                raise InputError(f"more than {MOST_HUBS} hubs")
            self._heard.put_nowait((message, retained))
        except InputError:
            hub = topic.split("/")[1]
            hub = hub if hub in self.rooms else "other senders"
            if not self.dropped[hub]:
                log.warning("Dropped a malformed or oversized message from %s.", hub)
            self.dropped[hub] += 1
        except queue.Full:
            pass

    def _follow(self, message: Message, retained: bool) -> bool:
        """Bring the page's rooms up to date. True if the message is to be stored."""
        hub, body, now = message.hub, message.body, self._now()
        old = self.rooms.get(hub, Room())
        if message.kind == ERASURE and hub in self.rooms:
            gone = archive.ward_uid(hub, body["wearer"])
            wearers = {k: v for k, v in old.status.get("wearers", {}).items() if k != gone}
            self.rooms = self.rooms | {hub: replace(old, status=old.status | {"wearers": wearers})}
        if message.kind != STATUS:
            return True
        is_new = hub not in self.rooms
        if not body["online"]:
            self.rooms = self.rooms | {hub: replace(old, live_s=-math.inf)}
            return is_new
        if retained and not is_new:  # it may be older than what is known, and its hub long dead
            return False
        wearers = {archive.ward_uid(hub, uid): each for uid, each in body["wearers"].items()}
        status = body | {"wearers": wearers}
        is_due = now.uptime_s - old.saved_s > SAVE_STATUS_EVERY_S or _gist(status) != _gist(
            old.status
        )
        live_s, saved_s = (
            -math.inf if retained else now.uptime_s,
            now.uptime_s if is_due else old.saved_s,
        )
        self.rooms = self.rooms | {hub: Room(status, None if retained else now.at, live_s, saved_s)}
        return is_due

    def _store(self, kept: Sequence[Message]) -> bool:
        def store(db: Database) -> None:
            archive.store(db, kept, self._now().at)
            if any(each.kind == ERASURE for each in kept):
                save_setup(db, self._storage.folder)

        try:
            self._writer.submit(store).result()
        except FAULTS as error:
            if self.problem is None:
                log.error("Cannot store what the hubs send: %s", error)
            self.problem = str(error)
            return False
        if any(each.kind == ERASURE for each in kept):
            self._writer.submit(scrub)
        self.problem = None
        return True

    def _confirm(self, heard: Sequence[tuple[Message, bool]], is_stored: bool) -> None:
        """A status comes after the records that it counts, so any still unconfirmed was lost."""
        receipts: dict[str, dict[str, Any]] = defaultdict(
            lambda: {"stored": [], "resend_through": 0, "wants_status": False}
        )
        for message, retained in heard:
            if message.kind != STATUS and is_stored:
                receipts[message.hub]["stored"].append(message.body["token"])
            elif message.kind == STATUS and message.body["online"]:
                if retained:
                    receipts[message.hub]["wants_status"] = True
                elif through := message.body["unconfirmed_through"]:
                    receipts[message.hub]["resend_through"] = through
        for hub, receipt in receipts.items() if self.connection.is_connected else ():
            self.connection.publish(messages.topic_of(hub, RECEIPT), messages.encode(receipt))


def _gist(status: dict[str, Any]) -> list[object]:
    wearers = status.get("wearers", {})
    return [
        status.get("title"),
        status.get("url"),
        *((k, w["name"], w["need"]) for k, w in wearers.items()),
    ]
