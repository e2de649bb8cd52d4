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
from stridehub.ward.publisher import Publisher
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
        Watchdog(os.environ).supervise(self.loop.step, stop, self.url)


@contextmanager
def open_hub(
    settings: Settings, clock: Clock | None = None, pin_factory: Any = None, hwmon: Path = HWMON
) -> Iterator[Hub]:
    clock = clock or clock_for(settings)
    with ExitStack() as parts:
        storage, writer = parts.enter_context(open_store(settings, clock))
        roster, inbox = storage.load(lambda db: roster_of(db, storage.boot_id, clock)), Inbox()
        door = FrontDoor(settings, storage.load(load_accounts))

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

        office = Office(storage, writer, clock, loop, inlets, door)
        writer.on_mended = office.follow
        housekeeper = Housekeeper(storage, clock, writer, settings.keep_days, find_alarm(hwmon))
        parts.enter_context(housekeeper.running())
        broker = settings.broker
        publisher = Publisher(broker, storage, writer, clock.stamp) if broker else None
        status = StatusReader(
            storage, clock, loop, inbox, inlets, writer, door, housekeeper, publisher
        )
        trials = after_loop.enter_context(closing(Trials(office)))
        enroller = parts.enter_context(closing(Enroller(office)))
        desk = Desk(office, status, enroller, trials, housekeeper)
        gate = Gate(lambda: door.accounts, clock.monotonic_s, 60 * settings.idle_minutes)
        app = create_app(Backend(desk.ask, office.read, clock.stamp), gate, settings.names)
        parts.callback(door.close)
        door.open(app)
        parts.enter_context(serving_commands(settings.data_dir, desk.ask))
        if publisher:
            parts.enter_context(publisher.running(lambda: status.read(recent=False), door.link))
        parts.callback(pins.close)  # before anything that could be slow
        yield Hub(door.link(), loop, status, desk, app)


def clock_for(settings: Settings) -> Clock:
    return Clock(lambda: True) if settings.trust_clock else Clock()


@contextmanager
def open_store(settings: Settings, clock: Clock) -> Iterator[tuple[Storage, Writer]]:
    with (
        _locked(settings),
        closing(Storage(settings.data_dir, kernel_boot_id(), clock.stamp)) as storage,
    ):
        writer = Writer(storage)
        writer.start()
        try:
            yield storage, writer
        finally:
            writer.stop()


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
