"""Whether a wearer is being cued, and why not, in words."""

from stridehub.care.cues import Hold
from stridehub.care.rules import REASONS
from stridehub.signals.events import Doubt
from stridehub.web.words import Line, Status, Tone, ago

CUE_HOLDS: dict[Hold | None, tuple[str, str, Tone]] = {
    None: ("On", "", "plain"),
    "off": ("Off", "", "plain"),
    "cooldown": ("On", "Waiting between cues.", "plain"),
    "quiet_hours": ("Paused", "Quiet hours.", "plain"),
    "daily_cap": ("Paused", "The daily limit is reached.", "plain"),
    "ignored": ("Stopped", "The last cues were not heeded. Staff can turn them on again.", "warn"),
    "clock_unknown": ("Paused", "The hub does not know the time, so it may be night.", "warn"),
    "enrolling": ("Paused", "An enrolment is going on.", "plain"),
    "no_model": ("Stopped", "There is no model.", "warn"),
    "model_unusable": ("Stopped", "The model cannot be used.", "warn"),
    "simulated_model": ("Stopped", "The model was trained on simulated data.", "warn"),
    "poor_model": ("Stopped", "The model is wrong too often.", "warn"),
    "shoe_silent": ("Paused", "A shoe is not measuring.", "warn"),
    "wrong_feet": ("Stopped", "A shoe is paired to the wrong foot.", "warn"),
    "no_positions": ("Stopped", "This insole's layout cannot tell stairs.", "warn"),
    "sensor_fault": ("Stopped", "A sensor in the shoe is faulty.", "warn"),
    "output_missing": ("Stopped", "The buzzer or motor is not available.", "warn"),
}
CUE_DOUBTS: dict[Doubt, str] = {
    "sensor": "a sensor keeps missing steps",
    "stairs": "they land toe first, as on stairs",
    "unsteady": "the walking is too uneven to cue safely",
    "unfamiliar": "the pressure is unlike the enrolment's",
    "unchecked": "the sensors are untested until the next walk",
}
OUTCOMES = {"heeded": ", heeded", "ignored": ", not heeded"}


def cue_line(wearer: Status, with_count: bool = True) -> Line:
    text, reason, tone = CUE_HOLDS[wearer["cue_hold"]]
    for name, hold in wearer["cue_holds"].items():
        if hold != wearer["cue_hold"] and CUE_HOLDS[hold][0] == "Stopped":
            reason, tone = f"{reason} Not for {REASONS[name]}: {CUE_HOLDS[hold][1].lower()}", "warn"
        elif hold is None and (doubt := wearer["cue_doubts"].get(name)):
            reason, tone = f"{reason} None for {REASONS[name]} while {CUE_DOUBTS[doubt]}.", "warn"
    if not with_count:
        return Line(text, tone, reason.strip())
    given = ""
    if last := wearer["last_cue"]:
        given = (
            f"{wearer['today']['cue_count']} today; the last {ago(last['age_s'])}"
            f"{OUTCOMES.get(last['outcome'], '')}."
        )
    elif wearer["cue_hold"] != "off":
        given = "None given yet."
    return Line(text, tone, f"{reason} {given}".strip())
