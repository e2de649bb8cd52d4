"""A recording as the frames that its devices would have sent."""

import math
import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.options import AS_FOUND, ReadOptions
from stridehub.recordings.reader import Recording
from stridehub.recordings.sampling import checked_batches
from stridehub.signals.blocks import (
    GRAVITY_M_S2,
    PLACES,
    Block,
    Floats,
    ImuBlock,
    Place,
    PressureBlock,
    place_of,
)
from stridehub.wire.frames import TIME_WRAP_US, Body, Imu, Pressure, Unit
from stridehub.wire.sender import MOST_COUNT, MOST_SAMPLES, Sender, even_runs, layout_code

MOST_STEP = 2**16 - 1


@dataclass
class _Range:
    """One signal's values, in the unit that a frame's step is given in."""

    largest: float = 0.0
    common_factor: int = 0

    def add(self, values: Floats) -> None:
        self.largest = max(self.largest, float(np.abs(values).max()))
        whole = np.rint(np.clip(values, -1e18, 1e18)).astype(np.int64)
        self.common_factor = math.gcd(self.common_factor, int(np.gcd.reduce(whole, axis=None)))

    @property
    def step(self) -> int:
        """The recording's own resolution where 16 bits can hold it, so that nothing is lost."""
        resolution = self.common_factor if self.common_factor <= MOST_STEP else 1
        return max(resolution, math.ceil(self.largest / MOST_COUNT), 1)


class Replay:
    """Reads the file twice: first to check it and to choose scales, then to send it."""

    def __init__(self, path: Path, first_device_id: int, options: ReadOptions = AS_FOUND) -> None:
        self._path, self._options = path, options
        self._ranges: dict[tuple[Place, str], _Range] = {}
        self.recording = Recording(path, options)
        for blocks in checked_batches(self.recording):
            for block in blocks:
                for name, values in _signals(block).items():
                    self._ranges.setdefault((place_of(block), name), _Range()).add(values)
        for (place, name), found in self._ranges.items():
            if name != "raw" and found.largest > MOST_COUNT * MOST_STEP:
                raise InputError(f"{path}: the {place} {name} is too large. Check its unit.")
        self.device_ids = {
            place: (first_device_id + number) % 2**32
            for number, place in enumerate(PLACES)
            if any(key[0] == place for key in self._ranges)
        }

    def frames(self) -> Iterator[tuple[float, bytes]]:
        """Each frame, with when it is due in seconds from the start."""
        boot = secrets.randbelow(2**16)  # so that the hub takes a second replay for a restart
        senders = {
            place: Sender(device_id, place, boot, 0, True, self.recording.simulated)
            for place, device_id in self.device_ids.items()
        }
        start_s = self.recording.start_s or 0.0
        # Keep the file's own times where a frame can, so that strides can be compared by them.
        origin_s = 0.0 if 0 <= start_s < 0.9 * TIME_WRAP_US / 1e6 else start_s
        for blocks in Recording(self._path, self._options).batches():
            pieces = [piece for block in blocks for piece in self._cut(block)]
            for time_s, place, body in sorted(pieces, key=lambda piece: piece[0][-1]):
                yield time_s[-1] - start_s, senders[place].frame(time_s[0] - origin_s, body)

    def _cut(self, block: Block) -> Iterator[tuple[Floats, Place, Body]]:
        place, signals = place_of(block), _signals(block)
        steps = {name: self._ranges[place, name].step for name in signals}
        counts = np.hstack([np.rint(signals[name] / steps[name]) for name in signals]).astype(
            np.int64
        )
        if counts.shape[1] > MOST_SAMPLES:
            raise InputError(f"{self._path}: a frame holds at most {MOST_SAMPLES} sensors a foot.")
        for run, period_us in even_runs(block.time_s, 2 * counts.shape[1]):
            body: Body
            if isinstance(block, ImuBlock):
                body = Imu(period_us, counts[run], steps["acceleration"], steps.get("rotation", 0))
            else:
                unit = Unit.NEWTONS if block.calibrated else Unit.RAW
                code = layout_code(block.layout)
                body = Pressure(period_us, counts[run], 16, unit, code, steps.get("force", 0))
            yield block.time_s[run], place, body


def _signals(block: Block) -> dict[str, Floats]:
    if isinstance(block, PressureBlock):
        # Raw values may be small, such as volts, and only their proportions matter.
        return {"force": 1e3 * block.force} if block.calibrated else {"raw": 1e6 * block.force}
    signals = {"acceleration": block.acc_m_s2 / GRAVITY_M_S2 * 1e6}
    if block.gyr_deg_s is not None:
        signals["rotation"] = block.gyr_deg_s * 1e5
    return signals
