"""Whether a recording was sampled fast enough to time steps, and without gaps."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.assembly import Assembler
from stridehub.recordings.reader import BLOCK_ROWS, Recording
from stridehub.signals.blocks import MAX_BRIDGED_GAP_S, Block, ImuBlock, PressureBlock, place_of
from stridehub.signals.track import GAP_LIMIT_S

LEAST_PRESSURE_RATE_HZ = 15.0  # slower, and a swing is a handful of samples
LEAST_IMU_RATE_HZ = 40.0  # slower, and integration misses the impacts
LEAST_BELT_RATE_HZ = 20.0
MOST_RATE_HZ = 20_000.0


def checked_batches(recording: Recording, row_count: int = BLOCK_ROWS) -> Iterator[list[Block]]:
    """`Recording.batches`. At their end, it warns of gaps or refuses the rate."""
    samplings = _samplings(recording.devices)
    for blocks in recording.batches(row_count):
        for block in blocks:
            if sampling := samplings.get((place_of(block), type(block))):
                sampling.add(block)
        yield blocks
    for sampling in samplings.values():
        recording.warnings += sampling.check(recording.path)


class _Sampling:
    """Of one stream. Unless it is `needed`, the others can do without it."""

    def __init__(self, name: str, least_rate_hz: float, needed: bool) -> None:
        self._name, self._least_rate_hz, self._needed = name, least_rate_hz, needed
        self._last_s: list[float] = []
        self._steps = self._slow_steps = self._quick_steps = self._gaps = 0
        self._odd_step_s = 1.0  # a typical one, of those that were too slow or too quick

    def add(self, block: Block) -> None:
        steps_s = np.diff(np.concatenate([self._last_s, block.time_s]))
        slow, quick = steps_s > 1 / self._least_rate_hz + 1e-3, steps_s < 1 / MOST_RATE_HZ
        self._last_s = [float(block.time_s[-1])]
        self._steps += len(steps_s)
        self._slow_steps += int(np.count_nonzero(slow))
        self._quick_steps += int(np.count_nonzero(quick))
        self._gaps += int(np.count_nonzero(steps_s > GAP_LIMIT_S))
        if np.count_nonzero(odd := slow | quick) > len(steps_s) / 2:
            self._odd_step_s = float(np.median(steps_s[odd]))

    def check(self, path: Path) -> list[str]:
        name = self._name
        if max(self._slow_steps, self._quick_steps) > self._steps / 2:
            pace = "slowly" if self._slow_steps > self._quick_steps else "fast"
            problem = f"{name} is sampled at {1 / self._odd_step_s:.3g} Hz, too {pace}"
            needs = (
                f"It needs {self._least_rate_hz:.0f} Hz or more, and 100 is best. If the times "
                "are in another unit, give --time-unit."
            )
            if not self._needed:
                return [f"The {problem} to be of use. {needs}"]
            raise InputError(f"{path}: the {problem} to time steps. {needs}")
        if not self._last_s:
            return [f"The {name} has no samples."]
        if not self._gaps:
            return []
        gaps = f"{self._gaps} gap(s) over {MAX_BRIDGED_GAP_S} s"
        return [f"The {name} has {gaps}; nothing is measured across one."]


def _samplings(devices: Assembler) -> dict[tuple[str, type], _Sampling]:
    insoles = [insole.foot for insole in devices.insoles]
    samplings: dict[tuple[str, type], _Sampling] = {
        (foot, PressureBlock): _Sampling(f"{foot} foot", LEAST_PRESSURE_RATE_HZ, True)
        for foot in insoles
    }
    for foot in devices.imu_feet:
        name = f"{foot} foot's IMU"
        samplings[foot, ImuBlock] = _Sampling(name, LEAST_IMU_RATE_HZ, foot not in insoles)
    if devices.has_belt:
        samplings["belt", ImuBlock] = _Sampling("belt", LEAST_BELT_RATE_HZ, not samplings)
    return samplings
