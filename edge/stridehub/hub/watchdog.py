"""Tell systemd that the hub is up, and that its loop still turns: see sd_notify(3)."""

import math
import socket
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

FEEDS_A_PERIOD = 4


class Watchdog:
    """It does nothing unless systemd asks for it, and never waits."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        address, period_us = (
            environment.get("NOTIFY_SOCKET", ""),
            environment.get("WATCHDOG_USEC", ""),
        )
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._every_s = int(period_us) / 1e6 / FEEDS_A_PERIOD if period_us.isdecimal() else math.inf
        self._fed_s = -math.inf

    def supervise(self, step: Callable[[], None], stop: threading.Event, url: str) -> None:
        """Turn a loop until it is stopped."""
        self._say(f"READY=1\nSTATUS=The page is at {url}")
        while not stop.is_set():
            step()
            self._feed()
        self._say("STOPPING=1")

    def _feed(self) -> None:
        if (now_s := time.monotonic()) - self._fed_s > self._every_s:
            self._fed_s = now_s
            self._say("WATCHDOG=1")

    def _say(self, state: str) -> None:
        if self._address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
                line.sendto(state.encode(), socket.MSG_DONTWAIT, self._address)
