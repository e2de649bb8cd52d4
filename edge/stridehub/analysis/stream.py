"""Blocks from any of a wearer's devices, or a whole recording, to events."""

from collections.abc import Iterable, Iterator, Sequence

from stridehub.gait.belt.analyser import BeltAnalyser
from stridehub.gait.foot_imu.moves import ClearanceEstimator
from stridehub.inference.features import Insole
from stridehub.pipeline import Judge, Pipeline
from stridehub.recordings.assembly import Assembler
from stridehub.recordings.reader import BLOCK_ROWS, Recording
from stridehub.recordings.sampling import checked_batches
from stridehub.signals.blocks import Block, ImuBlock
from stridehub.signals.events import BeltEvent, BeltWalk, Event, Step


class Analysers:
    """The feet's pipeline and the belt's analyser, side by side."""

    def __init__(
        self, devices: Assembler, judges: Sequence[Judge], clearance: ClearanceEstimator | None
    ) -> None:
        feet = sorted({*(insole.foot for insole in devices.insoles), *devices.imu_feet})
        self._feet = Pipeline(feet, judges=judges, clearance=clearance)
        self._belt = BeltAnalyser()

    def push(self, blocks: Sequence[Block]) -> list[Event | BeltEvent]:
        belts = [each for each in blocks if isinstance(each, ImuBlock) and each.place == "belt"]
        return [*(e for block in belts for e in self._belt.push(block)), *self._feet.push(blocks)]

    def flush(self) -> list[Event | BeltEvent]:
        return [*self._feet.flush(), *self._belt.flush()]


def insoles_of(recording: Recording) -> tuple[Insole, ...]:
    insoles = recording.devices.insoles
    return tuple(Insole.of(each.foot, each.layout, each.calibrated) for each in insoles)


def stream_events(
    recording: Recording,
    judges: Sequence[Judge] = (),
    row_count: int = BLOCK_ROWS,
    clearance: ClearanceEstimator | None = None,
) -> Iterator[Event | BeltEvent]:
    analysers = Analysers(recording.devices, judges, clearance)
    for blocks in checked_batches(recording, row_count):
        yield from analysers.push(blocks)
    yield from analysers.flush()


def belt_walks(events: Iterable[Event | BeltEvent]) -> list[list[Step]]:
    """The steps of each."""
    walks: list[list[Step]] = [[]]
    for event in events:
        if isinstance(event, Step):
            walks[-1].append(event)
        elif isinstance(event, BeltWalk):
            walks.append([])
    return [walk for walk in walks if walk]
