"""How much longer one leg's steps take than the other's (Boev and others, algorithm 2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stridehub.signals.blocks import FEET, Floats, Foot
from stridehub.signals.events import Step

LEAST_PAIRS = 5  # with fewer, the spread of the pairs says little about the interval
DEFAULT_THRESHOLD_PCT = 10.0  # healthy walkers show about 3%, and up to 10%


@dataclass(frozen=True)
class Asymmetry:
    """Where the sides are unknown, the longer step stands in the left's place."""

    difference_ms: float  # D: left minus right
    interval_ms: float  # half the width of the 95% interval
    percent: float  # 200·|L - R| / (L + R)
    interval_pct: float
    longer_side: Foot | None  # None when the sides are unknown, or the steps exactly even
    pair_count: int
    left_s: float  # the mean step that ends on the left foot
    right_s: float
    sides_known: bool

    def exceeds(self, threshold_pct: float) -> bool:
        """Only when the whole interval is above it."""
        return self.percent - self.interval_pct > threshold_pct


def measure_asymmetry(walks: Sequence[Sequence[Step]]) -> Asymmetry | None:
    """None with fewer than `LEAST_PAIRS` pairs of steps."""
    pairs_s, sides_known = _chosen_pairs(walks)
    count = len(pairs_s)
    if count < LEAST_PAIRS:
        return None
    left_s, right_s = pairs_s.mean(axis=0).tolist()
    spread_s = float((pairs_s[:, 0] - pairs_s[:, 1]).std(ddof=1))
    interval_s = student_95(count - 1) * spread_s / math.sqrt(count)
    longer_side: Foot = "left" if left_s > right_s else "right"
    return Asymmetry(
        difference_ms=1000 * (left_s - right_s),
        interval_ms=1000 * interval_s,
        percent=200 * abs(left_s - right_s) / (left_s + right_s),
        interval_pct=200 * interval_s / (left_s + right_s),
        longer_side=longer_side if sides_known and left_s != right_s else None,
        pair_count=count,
        left_s=left_s,
        right_s=right_s,
        sides_known=sides_known,
    )


def paired_differences_ms(walks: Sequence[Sequence[Step]]) -> list[float]:
    """The pairs that D is the mean of, in order."""
    pairs_s, _ = _chosen_pairs(walks)
    return [1000 * (left_s - right_s) for left_s, right_s in pairs_s.tolist()]


def _chosen_pairs(walks: Sequence[Sequence[Step]]) -> tuple[Floats, bool]:
    """Rows of a left step and a right one, and whether those names are known.

    Walks with named sides are pooled. One without cannot be pooled with any other: its signs may
    be reversed, and sizes alone would add noise up into a limp. So the longest stands alone, and
    only when the named ones are too few.
    """
    named: list[tuple[float, float]] = []
    unnamed: list[tuple[float, float]] = []
    for steps in walks:
        named += _pairs(steps, [FEET.index(step.side) if step.side else None for step in steps])
        unnamed = max(unnamed, _pairs(steps, [step.leg for step in steps]), key=len)
    if len(named) >= min(LEAST_PAIRS, len(unnamed)):
        return np.array(named).reshape(-1, 2), True
    pairs_s = np.array(unnamed)
    return pairs_s if pairs_s[:, 0].sum() >= pairs_s[:, 1].sum() else pairs_s[:, ::-1], False


def _pairs(steps: Sequence[Step], legs: Sequence[int | None]) -> list[tuple[float, float]]:
    """Leg 0's step and leg 1's. They are neighbours, so that a change of pace cancels."""
    pairs: list[tuple[float, float]] = []
    waiting_s, waiting_leg = 0.0, None
    for step, leg in zip(steps, legs, strict=True):
        if step.excluded or step.duration_s is None or leg is None:
            waiting_leg = None
        elif waiting_leg == 1 - leg:
            pairs.append((waiting_s, step.duration_s) if leg else (step.duration_s, waiting_s))
            waiting_leg = None
        else:
            waiting_s, waiting_leg = step.duration_s, leg
    return pairs


def student_95(freedom: int) -> float:
    """Student's t, by its series in 1/freedom. It is within 0.3% from 4 degrees of freedom up."""
    return 1.96 + 2.3723 / freedom + 2.8225 / freedom**2 + 2.5559 / freedom**3
