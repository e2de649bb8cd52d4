"""The geometry of a small chart. `templates/chart.html` draws it as SVG."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

WIDTH, HEIGHT = 380, 180
LEFT, RIGHT, TOP, BOTTOM = 52, 360, 10, 140  # of the plotting area
MOST_TICKS = 5

_DISC = "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0"
SHAPES = {  # SVG paths, from a mark's middle
    "circles": _DISC,
    "rings": _DISC,
    "squares": "m-2.5 -2.5h5v5h-5z",
    "triangles": "m0 -5l4.5 8h-9z",
    "strip": "m-5 -5h10v9h-10z",
}

Point = tuple[float, float]


@dataclass(frozen=True)
class Series:
    label: str
    points: Sequence[Point]
    mark: Literal["line", "trend", "dashes", "circles", "squares", "triangles", "rings"]
    colour: Literal["ink", "first", "second", "faint", "alarm"]


@dataclass(frozen=True)
class Strip:
    """A shaded band."""

    start: float
    end: float
    low: float
    high: float


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    step: float
    names: Mapping[int, str] | None = None  # ticks, where they are not plain numbers

    @classmethod
    def around(
        cls, label: str, values: Iterable[float], least_span: float, floor: float = -math.inf
    ) -> "Axis":
        known = list(values) or [0.0]
        spare = max(least_span - (max(known) - min(known)), 0) / 2
        low, high = min(known) - spare, max(known) + spare
        if low < floor <= min(known):
            low, high = floor, high + floor - low
        rough = (high - low) / MOST_TICKS
        unit = 10 ** math.floor(math.log10(rough))
        step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
        return cls(label, step * math.floor(low / step), step * math.ceil(high / step), step)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        if self.names is not None:
            return list(self.names.items())
        count = round((self.high - self.low) / self.step)
        values = [round(self.low + n * self.step, 9) + 0.0 for n in range(count + 1)]
        return [(value, f"{value:g}") for value in values]

    def share(self, value: float) -> float:
        return (min(max(value, self.low), self.high) - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    strips: Sequence[Strip] = ()
    dividers: Sequence[float] = ()  # upright lines

    area = (LEFT, RIGHT, TOP, BOTTOM)

    @property
    def size(self) -> tuple[int, int]:
        return WIDTH, HEIGHT if self.x.label else BOTTOM + 22

    def across(self, value: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * self.x.share(value), 1)

    def down(self, value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * self.y.share(value), 1)

    def placed(self, series: Series) -> list[Point]:
        return [(self.across(x), self.down(y)) for x, y in series.points]

    def marks_path(self, series: Series) -> str:
        return "".join(f"M{x} {y}{SHAPES[series.mark]}" for x, y in self.placed(series))
