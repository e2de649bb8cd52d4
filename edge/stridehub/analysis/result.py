"""The figures that sum up a recording."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean, median
from typing import Any

from stridehub.gait.belt.asymmetry import DEFAULT_THRESHOLD_PCT, Asymmetry
from stridehub.gait.spatial_summary import SpatialSummary, summarise_spatial
from stridehub.signals.blocks import Foot
from stridehub.signals.events import (
    GAIT_CLASSES,
    UNKNOWN_CLASS,
    BeltWalk,
    InstabilityScore,
    Standing,
    Step,
    Stride,
    Walk,
)

JSON_FORMAT_VERSION = 1
LISTED: dict[type, str] = {Walk: "walks", Stride: "strides", Step: "steps", BeltWalk: "belt_walks"}


@dataclass(frozen=True)
class Analysis:
    duration_s: float
    simulated: bool
    strides: list[Stride]
    walks: list[Walk]
    score: InstabilityScore | None
    slouched_share: float | None
    classified_s: float
    class_s: dict[str, float]  # by gait class; empty when none was judged
    standing: list[Standing]
    steps: list[Step]
    belt_walks: list[BeltWalk]
    asymmetry: Asymmetry | None
    warnings: list[str]

    @property
    def steady_strides(self) -> list[Stride]:
        return [stride for stride in self.strides if stride.excluded is None]

    @property
    def class_shares(self) -> dict[str, float] | None:
        if not (total_s := sum(self.class_s.values())):
            return None
        return {n: self.class_s.get(n, 0.0) / total_s for n in (*GAIT_CLASSES, UNKNOWN_CLASS)}

    @property
    def cadence_steps_min(self) -> float | None:
        times_s = [stride.stride_time_s for stride in self.steady_strides]
        if not times_s:
            times_s = [2 * s.duration_s for s in self.steps if s.duration_s and not s.excluded]
        return 2 * 60 / fmean(times_s) if times_s else None

    @property
    def heel_load_share(self) -> float | None:
        return fmean(each.heel_share for each in self.standing) if self.standing else None

    @property
    def toe_first_share(self) -> float | None:
        known = [stride.toe_first for stride in self.strides if stride.toe_first is not None]
        return fmean(known) if known else None

    @property
    def spatial(self) -> SpatialSummary:
        steady = self.steady_strides
        return summarise_spatial(
            (s.speed_m_s, s.stride_length_m, s.toe_clearance_mm) for s in steady
        )

    def typical(self, field: str, foot: Foot | None = None) -> float | None:
        """The median of one of `Stride`'s fields over the steady strides."""
        values = [
            value
            for stride in self.steady_strides
            if foot in (None, stride.foot) and (value := getattr(stride, field)) is not None
        ]
        return float(median(values)) if values else None


def to_json(analysis: Analysis, threshold_pct: float = DEFAULT_THRESHOLD_PCT) -> dict[str, Any]:
    """The document that `analyze --json` prints. Keys may be added, never removed."""
    score, asymmetry = analysis.score, analysis.asymmetry
    document = {
        "format_version": JSON_FORMAT_VERSION,
        "duration_s": analysis.duration_s,
        "simulated": analysis.simulated,
        "warnings": analysis.warnings,
        "summary": {
            "stride_count": len(analysis.strides),
            "steady_stride_count": len(analysis.steady_strides),
            "cadence_steps_min": analysis.cadence_steps_min,
            **vars(analysis.spatial),
            "instability": score.score if score else None,
            "instability_parts": [vars(part) for part in score.parts] if score else [],
            "step_count": len(analysis.steps),
            "step_asymmetry_ms": asymmetry and asymmetry.difference_ms,
            "step_asymmetry_interval_ms": asymmetry and asymmetry.interval_ms,
            "step_asymmetry_pct": asymmetry and asymmetry.percent,
            "step_asymmetry_interval_pct": asymmetry and asymmetry.interval_pct,
            "step_asymmetry_above_threshold": asymmetry and asymmetry.exceeds(threshold_pct),
            "longer_step_side": asymmetry and asymmetry.longer_side,
            "slouched_share": analysis.slouched_share,
            "gait_class_shares": analysis.class_shares,
            "standing_s": sum((each.duration_s for each in analysis.standing), 0.0),
            "heel_load_share": analysis.heel_load_share,
            "toe_first_share": analysis.toe_first_share,
        },
    }
    events = [*analysis.walks, *analysis.strides, *analysis.steps, *analysis.belt_walks]
    return {key: _rounded(value) for key, value in document.items()} | list_events(events)


def list_events(events: Iterable[object]) -> dict[str, Any]:
    """The document's lists."""
    lists: dict[str, list[object]] = {key: [] for key in LISTED.values()}
    for event in events:
        if key := LISTED.get(type(event)):
            fields = vars(event).items()
            lists[key].append({n: round(v, 6) if isinstance(v, float) else v for n, v in fields})
    return lists


def _rounded(value: object) -> object:
    if isinstance(value, float):
        return round(value, 6)
    if isinstance(value, dict):
        return {key: item and _rounded(item) for key, item in value.items()}
    return [_rounded(item) for item in value] if isinstance(value, list) else value
