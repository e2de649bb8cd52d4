"""Every way in for frames: serial ports, Bluetooth, and phones on Wi-Fi."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from stridehub.errors import InputError
from stridehub.hub.bluetooth import Bluetooth
from stridehub.hub.settings import Settings
from stridehub.links.inbox import Inbox
from stridehub.links.push.receiver import MOST_BODY_BYTES, PushPass, PushReceiver
from stridehub.links.serial_ports import SerialPorts
from stridehub.store.roster import Wearer
from stridehub.web.server import listen, serving_pages


@dataclass(frozen=True)
class Inlets:
    serial: SerialPorts
    bluetooth: Bluetooth | None
    push: PushReceiver | None
    push_url: str | None

    def follow(self, wearers: Iterable[Wearer]) -> None:
        """Take up a change in who has which devices."""
        wearers = list(wearers)
        if self.bluetooth:
            self.bluetooth.follow([each for w in wearers for each in w.bluetooth_addresses])
        if self.push:
            self.push.passes = {
                belt.token_digest: PushPass(belt.device_id, belt.inverted)
                for wearer in wearers
                if (belt := wearer.belt) and belt.token_digest
            }

    def require_bluetooth(self) -> Bluetooth:
        if self.bluetooth is None:
            raise InputError("Bluetooth is off. Add [bluetooth] to the settings, and restart.")
        return self.bluetooth

    def status(self) -> dict[str, Any]:
        return {
            "links": self.serial.status(),
            "bluetooth": self.bluetooth.status() if self.bluetooth else None,
            "push": self.push and {"url": self.push_url, "refused_count": self.push.refused_count},
        }


@contextmanager
def open_inlets(
    settings: Settings,
    inbox: Inbox,
    clock: Callable[[], float],
    remember_address: Callable[[str, str], None],
) -> Iterator[Inlets]:
    with ExitStack() as parts:
        serial = SerialPorts(settings.bauds, inbox, clock)
        serial.start()
        parts.callback(serial.stop)
        bluetooth = push = push_url = None
        if settings.bluetooth:
            bluetooth = Bluetooth(inbox, clock, settings.bluetooth_adapter, remember_address)
            bluetooth.links.start()
            parts.callback(bluetooth.links.stop)
        if settings.push_address:
            push = PushReceiver(inbox, clock)
            listener = listen(*settings.push_address, "[push]")
            push_url = parts.enter_context(serving_pages(push.app, listener, MOST_BODY_BYTES))
        yield Inlets(serial, bluetooth, push, push_url)
