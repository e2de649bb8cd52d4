"""One walk, or one recording: each feature from stride to stride, about its trend."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from stridehub.gait.belt.asymmetry import measure_asymmetry
from stridehub.gait.instability import FEATURES, LEAST_STEPS, trend
from stridehub.signals.blocks import FEET
from stridehub.signals.events import InstabilityScore, Step, Stride
from stridehub.web.charts import Axis, Chart, Point, Series
from stridehub.web.span_view import Share, score_shares
from stridehub.web.words import Line, asymmetry_line, counted

MOST_POINTS = 120  # of a foot; more would only hide each other
LEAST_FOR_TREND = 5
LEAST_SPAN_SHARE = 0.2  # of the median, so that a steady walk looks steady
CHARTED = {each.field: each.label for each in FEATURES.values()} | {
    "toe_clearance_mm": "Toe clearance, estimated"
}
UNITS = {"_m_s": "m/s", "_s": "s", "_mm": "mm", "_m": "m"}


@dataclass(frozen=True)
class WalkView:
    figures: list[tuple[str, Line]]
    score_parts: list[Share]
    charts: list[Chart]


def walk_view(
    strides: Sequence[Stride],
    score: InstabilityScore | None,
    belt_walks: Sequence[Sequence[Step]],
    threshold_pct: float,
) -> WalkView:
    steady = [each for each in strides if not each.excluded]
    figures = list(_stride_figures(strides, steady, score)) if strides else []
    charts = []
    for field, label in CHARTED.items():
        by_foot = [
            [
                (each.start_s - strides[0].start_s, value)
                for each in steady
                if each.foot == foot and (value := getattr(each, field)) is not None
            ]
            for foot in FEET
        ]
        unit = next((unit for ending, unit in UNITS.items() if field.endswith(ending)), "")
        charts += _charts(label, unit, by_foot, ("Left", "Right"))
    if steps := [step for walk in belt_walks for step in walk]:
        line = asymmetry_line(measure_asymmetry(belt_walks), threshold_pct)
        figures += [("Steps at the belt", Line(f"{len(steps):,}")), ("Step asymmetry", line)]
        charts += _step_charts(steps)
    parts = score_shares([vars(part) for part in score.parts]) if score else []
    return WalkView(figures, parts, charts)


def _stride_figures(
    strides: Sequence[Stride], steady: Sequence[Stride], score: InstabilityScore | None
) -> Iterator[tuple[str, Line]]:
    detail = f"{len(steady):,} steady. Turns, and each walk's first and last, are left out."
    yield "Strides", Line(f"{len(strides):,}", detail=detail)
    if score:
        detail = "Higher is less steady; a steady older walker is near 1."
        yield "Instability", Line(f"{score.score:.2f}", detail=detail)
    else:
        detail = f"A score needs {LEAST_STEPS} steady steps."
        yield "Instability", Line("Not enough walking", detail=detail)
    if steady:
        cadence = 120 / fmean(each.stride_time_s for each in steady)
        yield "Cadence", Line(f"{cadence:.0f} steps a minute")
    if speeds := [each.speed_m_s for each in steady if each.speed_m_s is not None]:
        yield (
            "Speed",
            Line(f"{fmean(speeds):.2f} m/s", detail=f"Over {counted(len(speeds), 'stride')}."),
        )


def _step_charts(steps: Sequence[Step]) -> list[Chart]:
    steady = [each for each in steps if each.duration_s and not each.excluded]
    named = any(each.side for each in steady)
    by_leg = [
        [
            (each.time_s - steps[0].time_s, each.duration_s or 0.0)
            for each in steady
            if (each.side == foot if named else each.leg == leg)
        ]
        for leg, foot in enumerate(FEET)
    ]
    labels = ("Left", "Right") if named else ("One leg", "The other")
    return _charts("Step time at the belt", "s", by_leg, labels)


def _charts(
    title: str, unit: str, by_foot: Sequence[Sequence[Point]], labels: tuple[str, str]
) -> list[Chart]:
    """One, or none where nothing was measured."""
    marks, lines = [], []
    for points, label, first in zip(by_foot, labels, (True, False), strict=True):
        every, times_s = 1 + len(points) // MOST_POINTS, [time_s for time_s, _ in points]
        if points:
            shown = points[::every]
            marks.append(
                Series(
                    label, shown, "circles" if first else "squares", "first" if first else "second"
                )
            )
        if len(points) >= LEAST_FOR_TREND:
            smooth = trend(np.array([value for _, value in points])).tolist()
            line = list(zip(times_s, smooth, strict=True))[::every]
            lines.append(Series("", line, "trend", "first" if first else "second"))
    if not marks:
        return []
    times_s, values = map(
        list, zip(*(point for each in marks for point in each.points), strict=True)
    )
    y = Axis.around(unit, values, max(LEAST_SPAN_SHARE * abs(median(values)), 0.01), 0)
    return [Chart(title, Axis.around("Seconds", [0, *times_s], 5, 0), y, [*marks, *lines])]
