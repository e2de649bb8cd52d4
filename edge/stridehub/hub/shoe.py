"""One paired shoe, as the running hub knows it."""

from dataclasses import dataclass
from typing import Any

from stridehub.hub.gear import Gear
from stridehub.hub.wear import Numbness
from stridehub.links.inbox import Arrival
from stridehub.signals.blocks import Block, PressureBlock
from stridehub.store.roster import Pairing
from stridehub.wire.device import TimedSamples
from stridehub.wire.frames import Imu, Pressure, Vibrate
from stridehub.wire.imu import imu_block
from stridehub.wire.insole import InsoleConverter
from stridehub.wire.sequence import LOSSY_SHARE

VIBRATION_MS = 600
PRESSURE_SHOWN_S = 2.0
REPEATS = 3  # few, as a modem that is sending one can miss the shoe's next frame


@dataclass(frozen=True)
class Reading:
    block: Block
    epoch: tuple[int, int]  # times from different epochs cannot be compared
    measured_s: float  # when its last sample was taken, on the hub's monotonic clock


class Shoe(Gear):
    def __init__(self, pairing: Pairing) -> None:
        super().__init__(pairing.device_id, pairing.foot)
        self.pairing = pairing
        self._converter = InsoleConverter(pairing.foot, pairing.layout, pairing.curves)
        self._repeats_left, self._repeat_until_s = 0, 0.0
        self._heard_imu = False  # since the last pressure frame
        self._pressure: PressureBlock | None = None  # the latest
        self._pressure_s = 0.0
        self.numbness = Numbness()

    def is_usable(self, now_s: float) -> bool:
        return self.is_heard(now_s) and self._converter.problem is None

    def would_notice_walking(self, now_s: float) -> bool:
        return (
            self.is_usable(now_s) and self.lost_share <= LOSSY_SHARE and not self.numbness.is_numb
        )

    def receive(self, arrival: Arrival) -> list[Reading]:
        if self._ends_burst(arrival) and self._repeats_left:
            self._repeats_left -= 1
            if arrival.time_s < self._repeat_until_s:
                arrival.link.send(self._last_command)
        readings = [
            Reading(block, samples.epoch, samples.measured_s)
            for samples in self._hear(arrival)
            if (block := self._block(samples))
        ]
        for each in readings:
            self.numbness.add(each.block)
        return readings

    def vibrate(self, expires_s: float) -> bool:
        """A half-duplex modem is deaf while the shoe sends, so the frame goes again after each of
        its next bursts. The shoe obeys it once, and never after `expires_s`."""
        sent = self.send(Vibrate(VIBRATION_MS), expires_s)
        self._repeats_left, self._repeat_until_s = REPEATS if sent else 0, expires_s
        return sent

    def status(self, now_s: float) -> dict[str, Any]:
        return super().status(now_s) | {
            "problem": self._converter.problem,
            "numb": self.numbness.is_numb,
            "saturated_sites": self._converter.saturated_sites,
        }

    def pressure(self, now_s: float) -> list[dict[str, Any]] | None:
        """Each sensor's place and latest force. None unless that is fresh."""
        block = self._pressure
        if block is None or now_s - self._pressure_s > PRESSURE_SHOWN_S:
            return None
        forces = block.force[-1].tolist()
        return [
            vars(sensor) | {"force": force, "calibrated": block.calibrated}
            for sensor, force in zip(block.layout.sensors, forces, strict=True)
        ]

    def _ends_burst(self, arrival: Arrival) -> bool:
        """A burst is any battery frame, then pressure, then motion if the shoe has an IMU."""
        match arrival.frame.body:
            case Imu():
                self._heard_imu = True
                return True
            case Pressure():
                has_imu, self._heard_imu = self._heard_imu, False
                return not has_imu
        return False

    def _block(self, samples: TimedSamples) -> Block | None:
        if isinstance(samples.body, Pressure):
            self._pressure = self._converter.convert(samples.body, samples.time_s, samples.aligned)
            self._pressure_s = samples.measured_s
            return self._pressure
        return imu_block(self.pairing.foot, samples.body, samples.time_s, samples.aligned)
