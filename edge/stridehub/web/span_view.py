"""Time in each posture, and cues, over some days or a recording."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from stridehub.care.rules import REASONS
from stridehub.gait.instability import FEATURES
from stridehub.signals.events import GAIT_CLASSES
from stridehub.web.words import Line, Status, Tone, duration, moment

OUTCOMES: dict[str, tuple[str, Tone]] = {
    "heeded": ("Heeded", "good"),
    "ignored": ("Not heeded", "warn"),
    "unknown": ("Could not tell", "plain"),
}

Share = tuple[str, float, str]  # a label, its share of the whole, and its figure


@dataclass(frozen=True)
class SpanView:
    postures: list[Share]
    classes: list[Share]
    cue_outcomes: list[Share]
    cues: list[Line]


def span_view(totals: Mapping[str, Any]) -> SpanView:
    counts, cues = totals["cue_counts"], []
    for cue in totals["cues"]:
        words, tone = OUTCOMES[cue["outcome"] or "unknown"]
        cues.append(Line(words, tone, f"{moment(cue['at'])}, for {REASONS[cue['reason']]}"))
    return SpanView(
        posture_shares(totals["upright_s"], totals["slouched_s"]),
        class_shares(totals["class_s"]),
        [
            (words, counts[key] / sum(counts.values()), str(counts[key]))
            for key, (words, _) in OUTCOMES.items()
            if key in counts
        ],
        cues,
    )


def posture_shares(upright_s: float, slouched_s: float) -> list[Share]:
    return _time_shares({"Walking upright": upright_s, "Walking slouched": slouched_s})


def class_shares(class_s: Mapping[str, float]) -> list[Share]:
    return _time_shares({label: class_s.get(name, 0.0) for name, label in GAIT_CLASSES.items()})


def score_shares(parts: list[Status]) -> list[Share]:
    """The largest first."""
    return [
        (feature_label(part["feature"]), part["share"], f"{part['share']:.0%}")
        for part in sorted(parts, key=lambda part: -part["share"])
    ]


def feature_label(feature: str) -> str:
    return FEATURES[feature].label if feature in FEATURES else feature


def _time_shares(times_s: Mapping[str, float]) -> list[Share]:
    total_s = sum(times_s.values())
    return [(label, s / total_s, duration(s)) for label, s in times_s.items() if s >= 1]
