"""The hub's process, and the disk, clock and supply under it."""

import os
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from stridehub.errors import InputError
from stridehub.hub.clock import EARLIEST_BELIEVABLE_S, kernel_clock_is_synchronised
from stridehub.hub.power import find_alarm, is_raised
from stridehub.hub.settings import Settings
from stridehub.hub.status import LOW_DISK_BYTES
from stridehub.web.server import listen
from stridehub.web.tls import tls_context
from stridehub.web.words import Line, Status

RESTART = "Restart it: `sudo systemctl restart stridehub`."


def hub_itself(settings: Settings, hub: Status | None) -> Iterator[Line]:
    if hub is None:
        yield Line("It is not running.", "warn", "Run `sudo systemctl start stridehub`.")
        try:
            if settings.tls_files:
                tls_context(*settings.tls_files)
            listen(settings.host, settings.port, "[web]").close()
            if settings.push_address:
                listen(*settings.push_address, "[push]").close()
        except InputError as error:
            yield Line("It could not start.", "bad", str(error))
        return
    if hub["stalled"]:
        yield Line("It has stopped measuring.", "bad", RESTART)
    else:
        yield Line(f"It is running, at {hub['web']['url']}", "good")
    if hub["web"]["problem"]:
        yield Line("Its page is not on the network.", "warn", hub["web"]["problem"])
    if hub["web"]["unencrypted"]:
        yield Line("Its page is not encrypted.", "warn", "Set certificate and key under [web].")


def disk(folder: Path) -> Iterator[Line]:
    there = next(each for each in (folder, *folder.parents) if os.path.exists(each))  # noqa: PTH110
    free_bytes = shutil.disk_usage(there).free
    if os.statvfs(there).f_flag & os.ST_RDONLY:
        cure = "Restart the machine. If it happens again, the SD card is failing: replace it."
        yield Line(f"{there} is read-only.", "bad", cure)
    elif not (there.is_dir() and os.access(there, os.W_OK | os.X_OK)):
        cure = "Run this as the hub's user, or give that user the folder."
        yield Line(f"This user cannot write in {there}.", "bad", cure)
    elif free_bytes < LOW_DISK_BYTES:
        cure = "Delete files that are not needed, lower keep_days, or use a larger card."
        yield Line(f"Only {free_bytes / 1e6:.0f} MB are free.", "bad", cure)
    else:
        yield Line(f"{free_bytes / 1e9:,.1f} GB are free.", "good")


def clock(settings: Settings, hub: Status | None) -> Iterator[Line]:
    says = f"It says {time.strftime('%Y-%m-%d %H:%M %Z')}"
    is_set = time.time() >= EARLIEST_BELIEVABLE_S and (
        settings.trust_clock or kernel_clock_is_synchronised()
    )
    if hub and hub["clock_jumped"]:
        yield Line(f"{says}, after a jump.", "bad", f"Set it, if that is wrong. {RESTART}")
    elif not (hub["clock_trusted"] if hub else is_set):
        cure = 'Connect the network; or fit a clock with a battery, and set clock = "trusted".'
        yield Line(f"{says}, but is not set: every hour counts as a quiet hour.", "bad", cure)
    else:
        yield Line(f"{says}. Quiet hours follow that time zone.", "good")


def power(hwmon: Path, hub: Status | None) -> Iterator[Line]:
    alarm = find_alarm(hwmon)
    if is_raised(alarm) or (hub and hub["supply_sagged"]):
        cure = "Use the official power supply and a short cable, and a powered hub for receivers."
        yield Line("The voltage has been too low, which can damage the card.", "bad", cure)
    elif alarm is None:
        yield Line("Not checked: this machine has no under-voltage sensor.", "plain")
    else:
        yield Line(f"No under-voltage {'in the last day of running' if hub else 'now'}.", "good")
