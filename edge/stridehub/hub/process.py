"""Put the hub's parts together, run them, and take them apart with the pins off first."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flask import Flask
from gpiozero.pins.mock import MockFactory

from stridehub.errors import InputError
from stridehub.hub.clock import Clock, kernel_boot_id
from stridehub.hub.command_socket import serving_commands
from stridehub.hub.data_folder import try_lock
from stridehub.hub.desk import Desk
from stridehub.hub.enroller import Enroller
from stridehub.hub.front_door import FrontDoor
from stridehub.hub.housekeeping import Housekeeper
from stridehub.hub.inlets import open_inlets
from stridehub.hub.loop import Loop
from stridehub.hub.office import Office, roster_of
from stridehub.hub.pins import Pins
from stridehub.hub.power import HWMON, find_alarm
from stridehub.hub.settings import Settings
from stridehub.hub.status import StatusReader
from stridehub.hub.trials import Trials
from stridehub.hub.watchdog import Watchdog
from stridehub.links.inbox import Inbox
from stridehub.store.accounts import load_accounts
from stridehub.store.device_changes import change_address
from stridehub.store.storage import Storage
from stridehub.store.writer import Writer
from stridehub.web.app import create_app
from stridehub.web.backend import Backend
from stridehub.web.gate import Gate

LOCK_PATIENCE_S = 2.0  # a command holds the lock for a moment
# Left alone, each of these would end the process with a pin still on.
ENDING_SIGNALS = (
    signal.SIGINT,
    signal.SIGTERM,
    signal.SIGHUP,
    signal.SIGQUIT,
    signal.SIGABRT,
    signal.SIGALRM,
    signal.SIGUSR1,
    signal.SIGUSR2,
    signal.SIGXCPU,
)


@dataclass(frozen=True)
class Hub:
    url: str
    loop: Loop
    status: StatusReader
    desk: Desk
    app: Flask

    def run(self, stop: threading.Event) -> None:
        watchdog = Watchdog(os.environ)
        watchdog.say(f"READY=1\nSTATUS=The page is at {self.url}")
        while not stop.is_set():
            self.loop.step()
            watchdog.feed()
        watchdog.say("STOPPING=1")


@contextmanager
def open_hub(
    settings: Settings, clock: Clock | None = None, pin_factory: Any = None, hwmon: Path = HWMON
) -> Iterator[Hub]:
    clock = clock or (Clock(lambda: True) if settings.trust_clock else Clock())
    with ExitStack() as parts:
        parts.enter_context(_locked(settings))
        folder = settings.data_dir
        storage = parts.enter_context(closing(Storage(folder, kernel_boot_id(), clock.stamp)))
        roster = storage.load(lambda db: roster_of(db, storage.boot_id, clock))
        door = FrontDoor(settings, storage.load(load_accounts))
        writer, inbox = Writer(storage), Inbox()
        writer.start()
        parts.callback(writer.stop)

        if pin_factory is None and settings.mock_gpio:
            pin_factory = MockFactory()
        pins = parts.enter_context(closing(Pins(settings.cue_outputs, pin_factory)))
        loop = Loop(inbox, clock, pins, writer)
        after_loop = parts.enter_context(ExitStack())  # for what its finish sets going
        parts.callback(loop.finish)
        loop.offer(roster)
        loop.step(wait_s=0)

        def remember_address(old: str, new: str) -> None:
            writer.submit(lambda db: change_address(db, old, new))

        inlets = parts.enter_context(
            open_inlets(settings, inbox, clock.monotonic_s, remember_address)
        )
        inlets.follow(wearer for wearer, _ in roster)

        office = Office(storage, clock, loop, writer, inlets, door)
        writer.on_mended = office.follow
        housekeeper = Housekeeper(storage, clock, writer, settings.keep_days, find_alarm(hwmon))
        parts.enter_context(housekeeper.running())
        status = StatusReader(storage, clock, loop, inbox, inlets, writer, door, housekeeper)
        trials = after_loop.enter_context(closing(Trials(office)))
        enroller = parts.enter_context(closing(Enroller(office)))
        desk = Desk(office, status, enroller, trials, housekeeper)
        gate = Gate(lambda: door.accounts, clock.monotonic_s, 60 * settings.idle_minutes)
        app = create_app(Backend(desk.ask, office.read, clock.stamp), gate, settings.names)
        parts.callback(door.close)
        door.open(app)
        parts.enter_context(serving_commands(folder, desk.ask))
        parts.callback(pins.close)  # before anything that could be slow
        yield Hub(door.url, loop, status, desk, app)


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """Turn every signal that would end the process into an event. For the main thread only."""
    stop = threading.Event()
    under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    previous = {
        number: signal.signal(number, lambda *_: stop.set())
        for number in ENDING_SIGNALS
        if not (under_nohup and number == signal.SIGHUP)
    }
    # Ctrl-Z in mid-pulse would freeze a motor on.
    previous[signal.SIGTSTP] = signal.signal(signal.SIGTSTP, signal.SIG_IGN)
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def _locked(settings: Settings) -> Iterator[None]:
    deadline_s = time.monotonic() + LOCK_PATIENCE_S
    while time.monotonic() < deadline_s:
        with try_lock(settings.data_dir) as locked:
            if locked:
                yield
                return
        time.sleep(0.05)
    raise InputError(
        f"{settings.data_dir}: another hub is using this data. Stop it, or choose another folder."
    )
