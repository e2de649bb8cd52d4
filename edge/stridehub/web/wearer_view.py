"""What one wearer is doing now, in a nurse's words."""

from dataclasses import dataclass

from stridehub.gait.instability import LEAST_STEPS
from stridehub.inference.models import GAIT_CLASS, POSTURE
from stridehub.signals.events import GAIT_CLASSES
from stridehub.web.cue_lines import cue_line
from stridehub.web.device_lines import equipment_faults, sound_devices
from stridehub.web.span_view import Share, feature_label, score_shares
from stridehub.web.walking_lines import belt_line, clearance_line, speed_line
from stridehub.web.words import Line, Status, ago, counted

BELT_LEAD = 2  # with this many times the shoes' count, the shoes were mostly off
MODEL_PROBLEM = Line("Not working", "warn", "See Set-up, under Models.")


@dataclass(frozen=True)
class ScoreView:
    line: Line
    parts: list[Share]


@dataclass(frozen=True)
class WearerView:
    state: Line
    today: str
    score: ScoreView
    posture: Line
    cues: Line
    speed: Line | None  # None for shoes that have shown no IMU
    clearance: Line
    asymmetry: Line | None  # None with no belt phone
    has_shoes: bool
    pattern: Line
    devices: list[Line]  # their faults first


def wearer_view(wearer: Status, stalled: bool) -> WearerView:
    places = {device["place"] for device in wearer["devices"]}
    return WearerView(
        state=state_line(wearer, stalled),
        today=today_words(wearer),
        score=score_view(wearer),
        posture=_posture(wearer),
        cues=cue_line(wearer),
        speed=speed_line(wearer["recent"]),
        clearance=clearance_line(wearer["recent"]),
        asymmetry=belt_line(wearer) if "belt" in places else None,
        has_shoes=places != {"belt"},
        pattern=_pattern(wearer),
        devices=[*equipment_faults(wearer), *sound_devices(wearer)],
    )


def is_simulated(wearer: Status) -> bool:
    stored = [wearer[key] for key in ("last_score", "last_walk", "last_belt_walk") if wearer[key]]
    return bool(wearer["simulated"] or any(each["simulated"] for each in stored))


def state_line(wearer: Status, stalled: bool) -> Line:
    if stalled:
        return Line("Not measuring", "bad")
    if wearer["enrolment"] and wearer["enrolment"]["by_staff"]:
        return Line("Shoes lent to staff", "warn")
    if wearer["state"] == "walking":
        return Line("Walking now", "good")
    if wearer["state"] == "not_walking":
        return Line("Not walking")
    return Line("Not measuring" if wearer["devices"] else "Nothing paired", "bad")


def today_words(wearer: Status) -> str:
    if wearer["today"] is None:
        return "Today's totals cannot be read."
    strides, steps = wearer["today"]["stride_count"], wearer["today"]["belt_step_count"]
    count, last = counted(strides, "stride"), wearer["last_walk"]
    if steps > BELT_LEAD * strides or [each["place"] for each in wearer["devices"]] == ["belt"]:
        count, last = counted(steps, "step"), wearer["last_belt_walk"]
    text = f"{count} measured today."
    if last and wearer["state"] != "walking":
        text += f" Last walk {ago(last['age_s'])}."
    return text


def score_view(wearer: Status) -> ScoreView:
    if (score := wearer["last_score"]) is None:
        needs = f"A score needs {LEAST_STEPS} steady steps."
        return ScoreView(Line("Not enough walking yet", detail=needs), [])
    note = (
        "Higher is less steady; a steady older walker is near 1. "
        f"From {score['step_count']} steps, {ago(score['age_s'])}."
    )
    if score["missing"]:
        lacking = ", ".join(feature_label(feature).lower() for feature in score["missing"])
        note += f" Made without {lacking}, so not comparable with a full score."
    text = f"{score['score']:.1f}" if score["score"] >= 0.05 else "Under 0.1"
    return ScoreView(Line(text, detail=note), score_shares(score["parts"]))


def _posture(wearer: Status) -> Line:
    if POSTURE not in wearer["models"]:
        return Line("Not set up", detail="It needs an enrolment.")
    if wearer["models"][POSTURE]["problem"]:
        return MODEL_PROBLEM
    today = wearer["today"] or {"upright_s": 0, "slouched_s": 0}
    judged_s = today["upright_s"] + today["slouched_s"]
    detail = "It is judged only in walking."
    if judged_s:
        detail = f"Slouching for {today['slouched_s'] / judged_s:.0%} of today's walking."
    detail += _provenance(wearer, POSTURE)
    if wearer["posture"] == "slouched":
        return Line("Slouching", "warn", detail)
    return Line("Upright" if wearer["posture"] else "Not judged now", "plain", detail)


def _pattern(wearer: Status) -> Line:
    today, measures = wearer["today"] or {}, []
    if (share := today.get("heel_load_share")) is not None:
        measures.append(f"{share:.0%} of the load on the heels in standing")
    if (share := today.get("toe_first_share")) is not None:
        measures.append(f"{share:.0%} of steps landed toe first")
    detail = f"Today: {'; '.join(measures)}." if measures else "Nothing measured yet today."
    if GAIT_CLASS not in wearer["models"]:
        return Line("", detail=detail)
    if wearer["models"][GAIT_CLASS]["problem"]:
        return Line(MODEL_PROBLEM.text, "warn", f"{MODEL_PROBLEM.detail} {detail}")
    name, detail = wearer["gait_class"], detail + _provenance(wearer, GAIT_CLASS)
    # A stride is classed before there are enough of them to make a walk.
    if name is None or (name.endswith("gait") and wearer["state"] != "walking"):
        return Line("Not judged now", detail=detail)
    return Line(GAIT_CLASSES.get(name, "Resting, or not recognised"), detail=detail)


def _provenance(wearer: Status, kind: str) -> str:
    unmarked = kind in wearer["simulated_models"] and not wearer["simulated"]
    return " The model was trained on simulated data." * unmarked
