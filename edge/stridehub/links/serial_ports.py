"""The receivers that the settings name, by path or by pattern, as they come and go."""

import glob
import os
import threading
from collections.abc import Callable, Mapping
from typing import Any

from stridehub.links.inbox import Inbox
from stridehub.links.serial_link import SerialLink

LOOK_EVERY_S = 1.0
MOST_FOUND = 32  # a pattern that matches more is a mistake
NO_MATCH = "Not found. Plug a receiver in."


def find_ports(bauds: Mapping[str, int]) -> dict[str, tuple[str, int]]:
    """Each path to open, with the entry that named it and its baud. No device comes twice."""
    ports = {path: (path, baud) for path, baud in bauds.items() if "*" not in path}
    devices = set(map(os.path.realpath, ports))
    for pattern, baud in bauds.items():
        escaped = "*".join(map(glob.escape, pattern.split("*")))
        for path in sorted(glob.glob(escaped))[:MOST_FOUND] if "*" in pattern else ():  # noqa: PTH207
            if os.path.exists(path) and os.path.realpath(path) not in devices:  # noqa: PTH110
                devices.add(os.path.realpath(path))
                ports[path] = (pattern, baud)
    return ports


def unmatched(bauds: Mapping[str, int], ports: Mapping[str, tuple[str, int]]) -> list[str]:
    return [entry for entry in bauds if all(entry != named_by for named_by, _ in ports.values())]


class SerialPorts:
    def __init__(self, bauds: Mapping[str, int], inbox: Inbox, clock: Callable[[], float]) -> None:
        self.links: dict[str, SerialLink] = {}  # by path; replaced whole
        self._bauds, self._inbox, self._clock = bauds, inbox, clock
        self._unmatched: list[str] = []
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="receivers", daemon=True)

    def start(self) -> None:
        self._look()
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()
        for link in self.links.values():
            link.stop()

    def status(self) -> list[dict[str, Any]]:
        rows = [
            (link.name, link.problem, link.decoder.damaged_count, link.decoder.other_version_count)
            for link in self.links.values()
        ] + [(pattern, NO_MATCH, 0, 0) for pattern in self._unmatched]
        keys = ("name", "problem", "damaged_frame_count", "other_version_frame_count")
        return [dict(zip(keys, row, strict=True)) for row in rows]

    def _watch(self) -> None:
        while any("*" in each for each in self._bauds) and not self._stopping.wait(LOOK_EVERY_S):
            self._look()

    def _look(self) -> None:
        ports, links = find_ports(self._bauds), {}
        for path in self.links.keys() - ports.keys():
            self.links[path].stop()
        for path, (_, baud) in ports.items():
            links[path] = self.links.get(path) or SerialLink(path, baud, self._inbox, self._clock)
            if path not in self.links:
                links[path].start()
        self.links, self._unmatched = links, unmatched(self._bauds, ports)
