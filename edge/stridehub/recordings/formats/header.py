"""What a format is shown of a file, and what it tells the reader about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from stridehub.signals.blocks import Foot
from stridehub.signals.layouts import Layout

# A phone's. Acceleration is `total` with gravity and `linear` without; `unnamed` may be anything.
Sensor = Literal["total", "linear", "gravity", "uncalibrated", "unnamed", "gyroscope"]


@dataclass(frozen=True)
class Candidate:
    """One of a file's first lines, cut at one delimiter. The table may start here."""

    path: Path
    head: Sequence[str]  # all those lines
    offset: int
    delimiter: str
    cells: tuple[str, ...]
    plain: tuple[str, ...]  # in lower case, with single spaces for underscores too

    @property
    def where(self) -> str:
        return f"{self.path}, line {self.offset + 1}"


@dataclass(frozen=True)
class Header:
    delimiter: str
    names: tuple[str, ...]  # as our CSV would name each column; empty to pass over one
    data_offset: int  # lines before the first row of samples
    titles: tuple[str, ...] = ()  # the file's own names, where they differ, for messages
    scales: Mapping[str, float] = field(default_factory=dict)  # of forces, to newtons
    # Of `time`, `left_acc` and the like, where they are not those of our CSV. None is unstated.
    units: Mapping[str, str | None] = field(default_factory=dict)
    scale_to_total: bool = False  # a foot's total is exact, and its sensors give only proportions
    layouts: Mapping[Foot, Layout] = field(default_factory=dict)  # those that the file states
    sensors: Mapping[Sensor, str | None] = field(default_factory=dict)  # a phone's, with units
    phone: str | None = None  # whose signs its accelerations have, if the table shows that
    warnings: tuple[str, ...] = ()
