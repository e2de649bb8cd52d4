"""Why a figure is missing, or should be read with care."""

from collections import Counter
from collections.abc import Iterator, Sequence

from stridehub.gait.belt.asymmetry import Asymmetry
from stridehub.gait.instability import FEATURES, LEAST_STEPS
from stridehub.inference.models import Model
from stridehub.inference.posture import PostureModel
from stridehub.recordings.assembly import Assembler
from stridehub.signals.events import (
    BeltEvent,
    BeltWalk,
    InstabilityScore,
    SensorChange,
    Standing,
    Stride,
)


def describe_fault(fault: SensorChange) -> str:
    what = "was stuck" if fault.condition == "stuck" else "felt no load (dead, or never stepped on)"
    return f"The {fault.foot} sensor {fault.site} {what}, noticed at {fault.time_s:.0f} s."


def explain_gait(
    devices: Assembler,
    strides: Sequence[Stride],
    steady_count: int,
    score: InstabilityScore | None,
) -> Iterator[str]:
    if not (devices.insoles or devices.imu_feet):
        yield "No foot pressure or foot gyroscope, so no strides or instability score."
    elif not strides:
        yield "No walking found, so no strides, cadence or instability score."
    elif steady_count < LEAST_STEPS:
        yield (
            f"Not enough walking yet for an instability score: {steady_count} steady steps "
            f"of the {LEAST_STEPS} needed."
        )
    elif score is None:
        yield "No instability score: none of the weighted features could be measured."
    elif score.missing:
        names = ", ".join(FEATURES[name].label.lower() for name in score.missing)
        yield (
            f"The instability score lacks {names}. Their weight went to the other features, so "
            "compare it only with scores that lack the same."
        )
    if strides and all(stride.step_time_s is None for stride in strides):
        yield "No step time or double support: they need both feet."


def explain_loading(
    devices: Assembler, strides: Sequence[Stride], standing: Sequence[Standing]
) -> Iterator[str]:
    if not any(insole.layout.lengthwise for insole in devices.insoles):
        yield "No heel load share: it needs pressure sensors with known positions."
    elif not standing:
        yield "No heel load share: it needs standing, on calibrated sensors that all work."
    if all(stride.toe_first is None for stride in strides):
        yield "No toe-first share: it needs walking, with such sensors or with a foot IMU."


def explain_model(
    what: str, models: Sequence[Model], kind: type[Model], judged_s: float
) -> Iterator[str]:
    model = next((each for each in models if isinstance(each, kind)), None)
    if model is None:
        yield f"{what} was not judged: give a model for it with --models."
    elif not judged_s:
        needs = "walking" if kind is PostureModel else "a few seconds of pressure"
        yield f"{what} was not judged: it needs {needs}, with the model's sensors working."
    elif model.card.simulated:
        yield f"{what} was judged by a model trained on simulated data."


IMU_FAULTS = {
    "gap": "lost samples",
    "clipped": "signals past the IMU's range",
    "drift": "too much drift; check that the IMU is in m/s² and degrees/s, with right-handed axes",
}


def explain_spatial(devices: Assembler, strides: Sequence[Stride]) -> Iterator[str]:
    if not devices.imu_feet:
        yield "No speed, stride length or toe clearance: they need a foot IMU with a gyroscope."
        return
    for fault, count in Counter(stride.imu_fault for stride in strides if stride.imu_fault).items():
        yield f"{count} stride(s) have no length or speed, because of {IMU_FAULTS[fault]}."
    measured = [each for each in strides if each.speed_m_s is not None and not each.excluded]
    cleared = sum(stride.toe_clearance_mm is not None for stride in measured)
    if not measured:
        yield "No speed, stride length or toe clearance: they need steady, straight, level strides."
    elif cleared < len(measured):
        yield (
            f"{len(measured) - cleared} of {len(measured)} steady strides have no toe clearance: "
            "they are unlike any that its model was trained on."
        )
    if cleared:
        yield "Toe clearance is an estimate: follow its change, not its value."


def explain_belt(
    devices: Assembler, events: Sequence[BeltEvent], asymmetry: Asymmetry | None
) -> Iterator[str]:
    if not devices.has_belt:
        yield "No steps or step asymmetry: they need a belt phone."
    elif not events:
        yield (
            "The belt felt no walking, so no steps or step asymmetry. If there was some, check "
            "that the phone was firm against the lower back, and recorded at 50 Hz or more."
        )
    elif asymmetry is None:
        yield "Not enough steady steps yet for a step asymmetry."
    elif asymmetry.longer_side is None:
        yield "Left could not be told from right, so the step asymmetry is a size with no sign."
    if any(isinstance(event, BeltWalk) and event.off_centre for event in events):
        yield (
            "The phone seems off centre, so steps may merge and the asymmetry mislead. "
            "Wear it in the middle of the lower back."
        )
