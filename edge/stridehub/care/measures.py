"""The figures that are followed from day to day, and what counts as a change in each."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Measure:
    title: str
    unit: str
    digits: int
    worse: int  # +1 if higher is worse, -1 if lower is
    least_change: float  # less matters to nobody; a logarithm where `ratio_floor` is given
    threshold: float | None  # standard errors that raise an alert; None raises none
    change_words: str = ""
    # For a figure that varies in proportion to its size. Adding this keeps its logarithm finite.
    ratio_floor: float | None = None

    def to_scale(self, value: float) -> float:
        """Onto a scale where days vary evenly, and higher is worse."""
        floor = self.ratio_floor
        return self.worse * (value if floor is None else math.log(value + floor))

    def from_scale(self, scaled: float) -> float:
        floor, value = self.ratio_floor, self.worse * scaled
        return max(value if floor is None else math.exp(value) - floor, 0.0)

    def number(self, value: float) -> str:
        return f"{value:.{self.digits}f}"

    def say(self, value: float) -> str:
        gap = "" if self.unit in ("", "%") else " "
        return f"{self.number(value)}{gap}{self.unit}"


# Speed has the best evidence behind it, so it gets most of the false alerts that staff can bear.
SPEED_THRESHOLD, OTHER_THRESHOLD = 2.9, 4.0
SMALL_SPEED_CHANGE_M_S = 0.05  # Perera and others, 2006
UNEVEN, WALKING_LESS = "Stepping less evenly than usual", "Walking less than usual"

# In the order in which they lead an alert.
MEASURES = {
    "instability": Measure(
        "Instability", "", 2, +1, math.log(1.2), OTHER_THRESHOLD,
        "Walking less steadily than usual", ratio_floor=0.01,
    ),
    "speed": Measure(
        "Walking speed", "m/s", 2, -1, SMALL_SPEED_CHANGE_M_S, SPEED_THRESHOLD,
        "Walking more slowly than usual",
    ),
    "asymmetry": Measure("Step asymmetry", "%", 1, +1, 3.0, OTHER_THRESHOLD, UNEVEN),
    "belt_asymmetry": Measure(
        "Step asymmetry at the belt", "%", 1, +1, 3.0, OTHER_THRESHOLD, UNEVEN
    ),
    "walking": Measure(
        "Time spent walking", "min", 0, -1, -math.log(0.75), OTHER_THRESHOLD, WALKING_LESS,
        ratio_floor=1.0,
    ),
    "belt_walking": Measure(
        "Time spent walking with the belt", "min", 0, -1, -math.log(0.75), OTHER_THRESHOLD,
        WALKING_LESS, ratio_floor=1.0,
    ),
    # Its model is unproven on real sensors.
    "clearance": Measure("Toe clearance, estimated", "mm", 0, -1, 2.0, None),
}  # fmt: skip
AMOUNTS = ("walking", "belt_walking")  # these add up through a day; the others are means

AIDS = {
    "none": "No aid",
    "stick": "A stick",
    "two-sticks": "Two sticks or crutches",
    "frame": "A walking frame",
    "rollator": "A rollator",
    "helper": "A helper's arm",
}
