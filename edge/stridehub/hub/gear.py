"""What every paired device has in the running hub: a link, a battery, and frames to count."""

from typing import Any

from stridehub.links.inbox import Arrival, Link
from stridehub.signals.blocks import Place
from stridehub.wire.codec import encode
from stridehub.wire.device import Device, TimedSamples
from stridehub.wire.frames import Command, format_device_id

SILENT_AFTER_S = 10.0
LOSS_MEMORY_FRAMES = 5000  # some minutes: months of good signal must not hide today's bad one
LONGEST_COUNTED_LOSS = 100  # frames in a row; more is a trip out of range, and no poor signal


class Gear:
    def __init__(self, device_id: int, place: Place) -> None:
        self._device_id, self._place = device_id, place
        self._device: Device | None = None
        self.link: Link | None = None
        self._recent_counts = (0.0, 0.0)  # of frames lost, and of all that were sent
        self._last_command = b""

    @property
    def simulated(self) -> bool | None:
        """What its frames say. None until it is heard."""
        return self._device.newest.simulated if self._device else None

    @property
    def is_misplaced(self) -> bool:
        return bool(self._device and self._device.newest.place not in (None, self._place))

    @property
    def lost_share(self) -> float:
        return self._recent_counts[0] / max(self._recent_counts[1], 1)

    def is_heard(self, now_s: float) -> bool:
        return self._device is not None and now_s - self._device.heard_s < SILENT_AFTER_S

    def send(self, command: Command, expires_s: float) -> bool:
        if self._device is None or self.link is None:
            return False
        self._last_command = encode(self._device.command(command, expires_s))
        return self.link.send(self._last_command)

    def status(self, now_s: float) -> dict[str, Any]:
        device = self._device
        battery = device.battery if device else None
        return {
            "id": format_device_id(self._device_id),
            "place": self._place,
            "claimed_place": device.newest.place if device else None,
            "heard": self.is_heard(now_s),
            "silent_s": round(now_s - device.heard_s, 1) if device else None,
            "link": self.link.name if self.link else None,
            "problem": None,
            "battery_low": battery.low if battery else None,
            "battery_mv": (battery.millivolts or None) if battery else None,
            "clock_aligned": device.clock.aligned if device else False,
            "saturated_sites": [],
            "sensor_faults": {},
            "frame_count": device.frame_count if device else 0,
            "lost_frame_count": device.sequence.lost_count if device else 0,
            "lost_share": self.lost_share,
            "repeated_frame_count": device.sequence.repeated_count if device else 0,
            "restart_count": device.sequence.restart_count if device else 0,
        }

    def _hear(self, arrival: Arrival) -> list[TimedSamples]:
        if self._device is None:
            self._device = Device(arrival.frame, arrival.time_s, aligns=self._place != "belt")
        self.link = arrival.link
        lost_before = self._device.sequence.lost_count
        samples = self._device.receive(arrival.frame, arrival.time_s)
        lost = self._device.sequence.lost_count - lost_before
        lost = lost if lost <= LONGEST_COUNTED_LOSS else 0
        kept, (old_lost, old_sent) = 1 - (lost + 1) / LOSS_MEMORY_FRAMES, self._recent_counts
        self._recent_counts = (kept * old_lost + lost, kept * old_sent + lost + 1)
        return samples
