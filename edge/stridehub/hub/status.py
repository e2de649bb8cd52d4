"""The document behind `GET /api/status` and the page: what is live, joined to what is stored."""

import shutil
import sqlite3
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from stridehub.hub.clock import Clock
from stridehub.hub.front_door import FrontDoor
from stridehub.hub.housekeeping import Housekeeper
from stridehub.hub.inlets import Inlets
from stridehub.hub.loop import Loop
from stridehub.links.inbox import Inbox
from stridehub.store.alerts import outlook
from stridehub.store.backups import list_backups
from stridehub.store.queries import NO_HISTORY, recent_figures, wearer_history
from stridehub.store.restore import damaged_files
from stridehub.store.storage import Storage
from stridehub.store.writer import Writer
from stridehub.ward.publisher import Publisher

STATUS_FORMAT_VERSION = 1
STALLED_AFTER_S = 5.0
LOW_DISK_BYTES = 200_000_000  # weeks of records, so there is time to act


@dataclass(frozen=True)
class StatusReader:
    storage: Storage
    clock: Clock
    loop: Loop
    inbox: Inbox
    inlets: Inlets
    writer: Writer
    door: FrontDoor
    housekeeper: Housekeeper
    publisher: Publisher | None

    def read(self, wearer_id: int | None = None, recent: bool = True) -> dict[str, Any]:
        """A page that needs only one wearer, or none of the `recent` figures, is much quicker."""
        snapshot, now = self.loop.snapshot, self.clock.stamp()
        live = [each for each in snapshot.wearers if wearer_id in (None, each["id"])]
        database_problem = self.writer.problem
        try:
            with self.storage.reading() as db:
                wearers = [
                    wearer
                    | wearer_history(db, wearer["id"], self.storage.boot_id, now)
                    | (recent_figures(db, wearer["id"]) if recent else {})
                    | {"outlook": outlook(db, wearer["id"])}
                    for wearer in live
                ]
        except (sqlite3.Error, OSError) as error:
            database_problem = database_problem or str(error)
            wearers = [wearer | NO_HISTORY for wearer in live]
        return {
            "format_version": STATUS_FORMAT_VERSION,
            "wearers": wearers,
            "unknown_devices": snapshot.unknown_devices,
            "hub": {
                "stalled": now.uptime_s - snapshot.taken_s > STALLED_AFTER_S,
                "today": now.day,
                "clock_trusted": now.clock_trusted,
                "clock_jumped": self.clock.has_jumped,
                "supply_sagged": self.housekeeper.supply_sagged,
                "flooding_links": self.inbox.flooding(now.uptime_s),
                "database_problem": database_problem,
                "dropped_frame_count": self.inbox.dropped_count,
                "dropped_record_count": self.writer.dropped_count,
                "cue_outputs": snapshot.cue_outputs,
                "mqtt": self.publisher and self.publisher.status(),
                **safekeeping_status(self.storage, self.housekeeper, self.door),
                **self.inlets.status(),
            },
        }

    def pressure(self, wearer_id: int) -> dict[str, Any]:
        """By foot, for each paired shoe."""
        session, now_s = self.loop.sessions.get(wearer_id), self.clock.monotonic_s()
        shoes = session.shoes.values() if session else ()
        return {shoe.pairing.foot: shoe.pressure(now_s) for shoe in shoes}


def safekeeping_status(
    storage: Storage, housekeeper: Housekeeper, door: FrontDoor
) -> dict[str, Any]:
    disk_low = False
    with suppress(OSError):
        disk_low = shutil.disk_usage(storage.folder).free < LOW_DISK_BYTES
    return {
        "disk_low": disk_low,
        "damaged_files": damaged_files(storage.folder),
        "last_backup_day": next((each.day for each in list_backups(storage.folder)), None),
        "chore_problems": dict(housekeeper.problems),
        "web": door.status(),
    }
