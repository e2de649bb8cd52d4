"""Receivers, Bluetooth, pins and the broker."""

import re
import time
from collections.abc import Iterator
from contextlib import closing

import serial
from gpiozero.pins.mock import MockFactory

from stridehub.hub.pins import Pins
from stridehub.hub.settings import Settings
from stridehub.links.ble import BleLinks
from stridehub.links.ble.problems import NOT_ANSWERING, NOT_STARTED
from stridehub.links.inbox import Inbox
from stridehub.links.serial_link import PORT_ERRORS, describe_port_error
from stridehub.links.serial_ports import NO_MATCH, find_ports, unmatched
from stridehub.web.words import Line, Status

BLUETOOTH_PATIENCE_S = 15.0


def ports(settings: Settings, hub: Status | None) -> Iterator[Line]:
    if hub:
        problems = {each["name"]: each["problem"] for each in hub["links"]}
    else:
        found = find_ports(settings.bauds)
        problems = {path: _try_port(path, baud) for path, (_, baud) in found.items()}
        problems |= dict.fromkeys(unmatched(settings.bauds, found), NO_MATCH)
    wireless = settings.bluetooth or settings.push_address
    for path, problem in problems.items():
        if problem == NO_MATCH and wireless:
            yield Line(f"Nothing matches {path}.", "warn", "If the shoes use radios, plug them in.")
        elif problem:
            yield Line(f"{path} does not open.", "bad", problem)
        elif re.fullmatch(r"/dev/tty(USB|ACM)\d+", path) and path in settings.bauds:
            cure = 'Use path = "/dev/serial/by-path/*".'
            yield Line(f"{path} opens, but its name can change.", "warn", cure)
        else:
            yield Line(f"{path} opens.", "good")
    if not problems and wireless:
        yield Line("No serial receiver is set up.", "good")
    elif not problems:
        yield Line("No receiver is set up.", "bad", "Add [[serial]], [bluetooth] or [push].")


def bluetooth(settings: Settings, hub: Status | None) -> Iterator[Line]:
    if not settings.bluetooth:
        yield Line("Not in use.", "good")
        return
    running = hub and hub["bluetooth"]
    if problem := running["problem"] if running else _try_bluetooth(settings):
        yield Line("It is not working.", "bad", problem)
    else:
        yield Line("The adapter is on.", "good")


def gpio(settings: Settings, hub: Status | None) -> Iterator[Line]:
    if hub:
        outputs = hub["cue_outputs"]
    else:
        factory = MockFactory() if settings.mock_gpio else None
        with closing(Pins(settings.cue_outputs, factory)) as pins:
            outputs = pins.status()
    for each in outputs:
        name = f"The {each['kind']} “{each['name']}” on GPIO {each['pin']}"
        if each["problem"]:
            yield Line(f"{name} cannot cue.", "bad", each["problem"])
        elif each["mock"]:
            yield Line(f"{name} is a mock pin.", "warn", 'For a real one, take out gpio = "mock".')
        else:
            yield Line(f"{name} can be driven. Test its wiring from the page.", "good")
    if not outputs:
        yield Line("No buzzer or motor is set up.", "good")


def broker(settings: Settings, hub: Status | None) -> Iterator[Line]:
    if settings.broker is None:
        yield Line("Not in use.", "good")
    elif not (hub and hub["mqtt"]):
        yield Line("Not checked: that needs the hub to be running with these settings.", "plain")
    elif hub["mqtt"]["problem"]:
        yield Line("The ward is not being told.", "bad", hub["mqtt"]["problem"])
    else:
        yield Line(f"Connected, as {settings.broker.name}.", "good")


def _try_port(path: str, baud: int) -> str | None:
    try:
        serial.Serial(path, baud, exclusive=True).close()
    except PORT_ERRORS as error:
        return describe_port_error(error)
    return None


def _try_bluetooth(settings: Settings) -> str | None:
    links = BleLinks(Inbox(), time.monotonic, settings.bluetooth_adapter)
    links.start()
    try:
        deadline_s = time.monotonic() + BLUETOOTH_PATIENCE_S
        while (problem := links.status()["problem"]) == NOT_STARTED:
            if time.monotonic() > deadline_s:
                return NOT_ANSWERING
            time.sleep(0.05)
        return str(problem) if problem else None
    finally:
        links.stop()
