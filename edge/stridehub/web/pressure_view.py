"""The picture of both feet: a disc on each sensor, whose area is the force on it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from stridehub.signals.blocks import FEET
from stridehub.signals.layouts import INSOLE_OUTLINE
from stridehub.web.words import Status

WIDTH, LENGTH = 84, 240  # of a sole, in the picture's units
FULL_LOAD_N = 250.0  # on one of eight sensors
FULL_RADIUS = 19.0


@dataclass(frozen=True)
class Sole:
    foot: str
    outline: str  # SVG points
    discs: list[tuple[float, float, float]]  # x, y and radius
    words: str


def soles(pressure: Mapping[str, Sequence[Status] | None]) -> list[Sole]:
    feet = {foot: sensors for foot, sensors in pressure.items() if sensors}
    loads = {foot: sum(max(each["force"], 0) for each in feet[foot]) for foot in feet}
    # Raw counts have no scale but the largest that is showing.
    raw = [each["force"] for sensors in feet.values() for each in sensors if not each["calibrated"]]
    drawn = []
    for foot in FEET:
        edge = [(x, y) for y, x, _ in INSOLE_OUTLINE] + [(x, y) for y, _, x in INSOLE_OUTLINE[::-1]]
        outline = " ".join("{},{}".format(*_place(foot, x, y)) for x, y in edge)
        if foot not in feet:
            drawn.append(
                Sole(foot, outline, [], "no pressure" if foot in pressure else "not paired")
            )
            continue
        words = "measuring"
        if len(feet) == len(FEET):
            total = sum(loads.values())
            words = f"{loads[foot] / total:.0%} of the load" if total > 1 else "no load"
        drawn.append(Sole(foot, outline, _discs(foot, feet[foot], max([*raw, 1e-9])), words))
    return drawn


def _discs(
    foot: str, sensors: Sequence[Status], raw_full: float
) -> list[tuple[float, float, float]]:
    """Sensors with no known place go in a line."""
    crowding = max(len(sensors) / 8, 1.0)
    discs = []
    for number, each in enumerate(sensors):
        known = each["x"] is not None and each["y"] is not None
        x, y = (each["x"], each["y"]) if known else (0.6, (number + 0.5) / len(sensors))
        full = FULL_LOAD_N / math.sqrt(crowding) if each["calibrated"] else raw_full
        share = min(max(each["force"], 0) / full, 1.0)
        discs.append((*_place(foot, x, y), round(FULL_RADIUS * math.sqrt(share / crowding), 1)))
    return discs


def _place(foot: str, x: float, y: float) -> tuple[float, float]:
    """As the wearer sees them, looking down."""
    return round(WIDTH * (x if foot == "right" else 1 - x), 1), round(LENGTH * (1 - y), 1)
