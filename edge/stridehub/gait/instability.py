"""The Hermes paper's instability score: weighted spreads of gait features about their trends."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stridehub.documents import did_you_mean
from stridehub.errors import InputError
from stridehub.signals.blocks import FEET, Floats
from stridehub.signals.events import Event, InstabilityScore, ScorePart, Stride, Walk

LEAST_STEPS = 30  # fewer give a spread that is mostly chance
LEAST_STEPS_OF_A_FOOT = 8
POOLED_STEPS = 300  # the live score looks back this far, over as many walks as it takes
POOLED_AGE_S = 24 * 3600.0
STEPS_BETWEEN_SCORES = 20
TREND_STRIDES = 15
MAD_TO_SD = 1.4826  # for normal data
SPREAD_METHODS = ("robust", "sd")


@dataclass(frozen=True)
class Feature:
    field: str  # of `Stride`
    label: str
    weight: float
    # A steady older walker's spread: the median of the controls in PhysioNet's Gait in
    # Parkinson's Disease. It is a share of the wearer's own `scaled_by`, so that slowness alone
    # does not raise the score.
    reference: float
    scaled_by: str | None


# Swing gets most weight: unlike the others, its spread follows balance more than pace.
FEATURES = {
    "stride_time": Feature("stride_time_s", "Stride time", 0.08, 0.015, "stride_time_s"),
    "stance": Feature("stance_s", "Stance time", 0.04, 0.019, "stance_s"),
    "swing": Feature("swing_s", "Swing time", 0.28, 0.020, "swing_s"),
    "stance_swing_ratio": Feature(
        "stance_swing_ratio", "Stance to swing ratio", 0.24, 0.026, "stance_swing_ratio"
    ),
    "step_time": Feature("step_time_s", "Step time", 0.04, 0.020, "step_time_s"),
    "double_support": Feature(
        "double_support_s", "Time on both feet", 0.04, 0.009, "stride_time_s"
    ),
    "step_consistency": Feature("step_consistency", "Load from step to step", 0.04, 0.011, None),
    "pressure_correlation": Feature("pressure_correlation", "Pressure pattern", 0.04, 0.018, None),
    # That set has no IMUs, so these keep the proportion to stride time's of Voisard and others'.
    "stride_length": Feature("stride_length_m", "Stride length", 0.10, 0.017, "stride_length_m"),
    "speed": Feature("speed_m_s", "Speed", 0.10, 0.026, "speed_m_s"),
}


def default_weights() -> dict[str, float]:
    return {name: feature.weight for name, feature in FEATURES.items()}


def normalised_weights(weights: Mapping[str, float]) -> dict[str, float]:
    """Check a clinician's weights and make them sum to 1 (equation 5). The rest get 0."""
    for name, weight in weights.items():
        if name not in FEATURES:
            raise InputError(f"{name!r} is not a feature. {did_you_mean(name, FEATURES)}")
        if not 0 <= weight <= 1e6:
            raise InputError(f"The weight of {name} is {weight}. Give a number from 0 to 1.")
    total = sum(weights.values())
    if total <= 0:
        raise InputError("Every weight is 0. Give at least one feature a weight.")
    return {name: weight / total for name, weight in weights.items() if weight > 0}


@dataclass(frozen=True)
class Scoring:
    weights: Mapping[str, float] = field(default_factory=default_weights)
    spread_method: str = "robust"

    @classmethod
    def checked(cls, weights: Mapping[str, float] | None, spread: str | None = None) -> "Scoring":
        return cls(normalised_weights(weights or default_weights()), spread or "robust")

    def describe(self) -> str:
        listed = ", ".join(f"{name} {weight:.2f}" for name, weight in self.weights.items())
        return f"the {self.spread_method} spread of {listed}"


def trend(values: Floats) -> Floats:
    """Three passes of a moving window: a median that outliers cannot bend, then two means."""
    half = min(TREND_STRIDES // 2, len(values) - 1)

    def windows(series: Floats) -> Floats:
        return sliding_window_view(np.pad(series, half, mode="reflect"), 2 * half + 1)

    smooth = np.sort(windows(values), axis=1)[:, half]
    result: Floats = windows(windows(smooth).mean(axis=1)).mean(axis=1)
    return result


def spread_about_trend(values: Floats, method: str) -> float:
    """Equations 2 and 3, or their robust counterpart."""
    residuals = values - trend(values)
    if method == "sd":
        return float(residuals.std(ddof=1))
    return MAD_TO_SD * float(median(np.abs(residuals - median(residuals.tolist())).tolist()))


def score_strides(strides: Sequence[Stride], scoring: Scoring) -> InstabilityScore | None:
    """Equation 4, over steady strides in time order. None if there are too few."""
    if len(strides) < LEAST_STEPS:
        return None
    weights = {name: weight for name, weight in scoring.weights.items() if weight > 0}
    measured = {
        name: result
        for name in weights
        if (result := _measure(strides, FEATURES[name], scoring.spread_method))
    }
    if not measured:
        return None
    total_weight = sum(weights[name] for name in measured)
    terms = {
        name: weights[name] / total_weight * spread / reference
        for name, (spread, reference) in measured.items()
    }
    score = math.fsum(terms.values())
    parts = tuple(
        ScorePart(name, *measured[name], weights[name] / total_weight, term / score if score else 0)
        for name, term in terms.items()
    )
    missing = tuple(name for name in weights if name not in measured)
    end_s = max(stride.end_s for stride in strides)
    return InstabilityScore(end_s, score, len(strides), scoring.spread_method, parts, missing)


def _measure(
    strides: Sequence[Stride], feature: Feature, method: str
) -> tuple[float, float] | None:
    """A feature's spread and its reference. Feet are taken apart, so a steady limp is steady."""
    usable = [stride for stride in strides if getattr(stride, feature.field) is not None]
    if len(usable) < LEAST_STEPS:
        return None
    by_foot = [
        np.array([getattr(stride, feature.field) for stride in usable if stride.foot == foot])
        for foot in FEET
    ]
    spreads = [
        spread_about_trend(values, method)
        for values in by_foot
        if len(values) >= LEAST_STEPS_OF_A_FOOT
    ]
    scale = 1.0
    if feature.scaled_by:
        scale = median(getattr(stride, feature.scaled_by) for stride in usable)
    return sum(spreads) / len(spreads), feature.reference * scale


class LiveScore:
    """Pools steady strides across walks, since a bedroom has no room for thirty steps."""

    def __init__(self, scoring: Scoring) -> None:
        self.scoring = scoring
        self._steady: deque[Stride] = deque(maxlen=POOLED_STEPS)
        self._unscored = 0

    def add(self, event: Event) -> InstabilityScore | None:
        if isinstance(event, Stride) and event.excluded is None:
            self._steady.append(event)
            self._unscored += 1
            while event.start_s - self._steady[0].start_s > POOLED_AGE_S:
                self._steady.popleft()
        due = self._unscored >= (1 if isinstance(event, Walk) else STEPS_BETWEEN_SCORES)
        if not due or len(self._steady) < LEAST_STEPS:
            return None
        self._unscored = 0
        return self.current()

    def current(self) -> InstabilityScore | None:
        return score_strides(list(self._steady), self.scoring)
