"""Analyse a file from start to end."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from stridehub.analysis.notes import (
    describe_fault,
    explain_belt,
    explain_gait,
    explain_loading,
    explain_model,
    explain_spatial,
)
from stridehub.analysis.result import Analysis
from stridehub.analysis.stream import belt_walks, insoles_of, stream_events
from stridehub.errors import InputError
from stridehub.gait.belt.asymmetry import measure_asymmetry
from stridehub.gait.instability import Scoring, score_strides
from stridehub.inference.gait_class import ClassModel
from stridehub.inference.models import Model, clearance_model
from stridehub.inference.posture import PostureModel
from stridehub.inference.toe_clearance import ClearanceModel
from stridehub.recordings.options import AS_FOUND, ReadOptions
from stridehub.recordings.reader import BLOCK_ROWS, Recording
from stridehub.signals.blocks import Foot
from stridehub.signals.events import (
    BeltEvent,
    BeltWalk,
    ClassDecision,
    Event,
    PostureDecision,
    SensorChange,
    Standing,
    Step,
    Stride,
    Walk,
)


def analyse_file(
    path: Path,
    scoring: Scoring | None = None,
    models: Sequence[Model] = (),
    row_count: int = BLOCK_ROWS,
    options: ReadOptions = AS_FOUND,
) -> Analysis:
    recording = Recording(path, options)
    devices = recording.devices
    judging = [model for model in models if not isinstance(model, ClearanceModel)]
    clearance = clearance_model(models).estimate if devices.imu_feet else None
    for model in judging:
        if problem := model.card.mismatch(insoles_of(recording)):
            raise InputError(f"{path}: {problem}. Use a model trained on these insoles.")
    tally = _Tally()
    for event in stream_events(
        recording, [model.decide for model in judging], row_count, clearance
    ):
        tally.add(event)

    strides = sorted(tally.strides, key=lambda stride: (stride.start_s, stride.foot))
    steady = [stride for stride in strides if stride.excluded is None]
    score = score_strides(steady, scoring or Scoring())
    judged_s, classed_s = sum(tally.posture_s.values()), sum(tally.class_s.values())
    step_walks = belt_walks(tally.belt_events)
    asymmetry = measure_asymmetry(step_walks)
    warnings = [
        *recording.warnings,
        *(describe_fault(fault) for fault in tally.faults.values()),
        *explain_gait(devices, strides, len(steady), score),
        *explain_loading(devices, strides, tally.standing),
        *explain_model("Posture", models, PostureModel, judged_s),
        *explain_model("Gait class", models, ClassModel, classed_s),
        *explain_spatial(devices, strides),
        *explain_belt(devices, tally.belt_events, asymmetry),
    ]
    return Analysis(
        duration_s=recording.duration_s,
        simulated=recording.simulated,
        strides=strides,
        walks=tally.walks,
        score=score,
        slouched_share=tally.posture_s[True] / judged_s if judged_s else None,
        classified_s=judged_s,
        class_s=dict(tally.class_s),
        standing=tally.standing,
        steps=[step for walk in step_walks for step in walk],
        belt_walks=[event for event in tally.belt_events if isinstance(event, BeltWalk)],
        asymmetry=asymmetry,
        warnings=warnings,
    )


class _Tally:
    def __init__(self) -> None:
        self.strides: list[Stride] = []
        self.walks: list[Walk] = []
        self.belt_events: list[BeltEvent] = []
        self.standing: list[Standing] = []
        self.faults: dict[tuple[Foot, str], SensorChange] = {}
        self.posture_s: dict[bool, float] = defaultdict(float)  # by whether slouched
        self.class_s: dict[str, float] = defaultdict(float)

    def add(self, event: Event | BeltEvent) -> None:
        match event:
            case Stride():
                self.strides.append(event)
            case Walk():
                self.walks.append(event)
            case Step() | BeltWalk():
                self.belt_events.append(event)
            case Standing():
                self.standing.append(event)
            case PostureDecision():
                self.posture_s[event.slouched] += event.duration_s
            case ClassDecision():
                self.class_s[event.gait_class] += event.duration_s
            case SensorChange() if event.condition != "ok":
                self.faults.setdefault((event.foot, event.site), event)
