"""An insole trial's ranking in words, and the three plots of Boev and others for each condition."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from stridehub.analysis.trials import Condition, conclusions
from stridehub.gait.belt.asymmetry import paired_differences_ms
from stridehub.signals.events import Step
from stridehub.web.charts import Axis, Chart, Point, Series
from stridehub.web.words import Line, asymmetry_line

MOST_POINTS = 400


@dataclass(frozen=True)
class ConditionView:
    name: str
    figure: Line
    charts: list[Chart]


@dataclass(frozen=True)
class TrialView:
    conclusions: list[str]
    conditions: list[ConditionView]
    simulated: bool


def trial_view(conditions: Sequence[Condition], threshold_pct: float) -> TrialView:
    """Every condition is drawn to the same scales, so that the eye can compare them."""
    durations = [_durations(each) for each in conditions]
    running = [_running_difference(each) for each in conditions]
    duration_axis = Axis.around("ms", (ms for each in durations for _, (_, ms) in each), 100)
    difference_axis = Axis.around("D, ms", [0, *(ms for each in running for _, ms in each)], 40)
    views = [
        ConditionView(
            condition.name,
            asymmetry_line(condition.asymmetry, threshold_pct),
            [
                _signal_chart(condition),
                _chart("Step durations", duration_axis, list(_by_leg(own_durations))),
                _chart(
                    "Left minus right, averaged so far",
                    difference_axis,
                    [
                        Series("", [(0, 0), (own[-1][0] if own else 0, 0)], "dashes", "faint"),
                        Series("", own, "line", "ink"),
                    ],
                ),
            ]
            if condition.walks
            else [],
        )
        for condition, own_durations, own in zip(conditions, durations, running, strict=True)
    ]
    simulated = any(trial.simulated for each in conditions for trial in each.trials)
    return TrialView(list(conclusions(conditions)), views, simulated)


def _chart(title: str, y: Axis, series: Sequence[Series]) -> Chart:
    numbers = [0, *(x for each in series for x, _ in each.points)]
    return Chart(title, Axis.around("Step number", [*numbers, 10], 10), y, series)


def _durations(condition: Condition) -> list[tuple[Step, Point]]:
    steady = [s for walk in condition.walks for s in walk if s.duration_s and not s.excluded]
    every = 1 + 2 * (len(steady) // MOST_POINTS)  # odd, so that both legs are kept
    return [(s, (float(n), 1000 * (s.duration_s or 0.0))) for n, s in enumerate(steady, 1)][::every]


def _running_difference(condition: Condition) -> list[Point]:
    totals = accumulate(paired_differences_ms(condition.walks))
    points = [(2.0 * pairs, total / pairs) for pairs, total in enumerate(totals, 1)]
    return points[::-1][:: 1 + len(points) // MOST_POINTS][::-1]


def _by_leg(marks: Sequence[tuple[Step, Point]]) -> Iterator[Series]:
    named = all(step.side for step, _ in marks)
    first = [(step.side == "left") if named else (step.leg == 0) for step, _ in marks]
    pairs = list(zip(first, (point for _, point in marks), strict=True))
    yield Series("Left" if named else "One leg", [p for f, p in pairs if f], "circles", "first")
    yield Series(
        "Right" if named else "The other", [p for f, p in pairs if not f], "squares", "second"
    )


def _signal_chart(condition: Condition) -> Chart:
    trial = max(condition.trials, key=lambda each: max(map(len, each.walks), default=0))
    time_s, upward = np.array(trial.excerpt).T
    marks = [
        (step, (step.time_s - time_s[0], float(np.interp(step.time_s, time_s, upward))))
        for walk in trial.walks
        for step in walk
        if time_s[0] <= step.time_s <= time_s[-1]
    ]
    signal = list(zip((time_s - time_s[0]).tolist(), upward.tolist(), strict=True))
    return Chart(
        "Upward acceleration",
        Axis.around("Seconds", [0, signal[-1][0]], 1),
        Axis.around("m/s²", upward.tolist(), 1),
        [Series("", signal, "line", "faint"), *_by_leg(marks)],
    )
