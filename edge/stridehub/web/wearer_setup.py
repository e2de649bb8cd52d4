"""One wearer's set-up: their devices, cues, score and baseline, and erasing them."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, render_template, request
from werkzeug import Response

from stridehub.care.measures import AIDS
from stridehub.care.rules import LIMITS, REASONS, CueRules
from stridehub.errors import InputError
from stridehub.gait.instability import FEATURES, Scoring
from stridehub.store.baselines import baselines_of
from stridehub.store.roster import tidy_name, wearer_by_id
from stridehub.store.wearer_changes import SHOE_OUTPUTS
from stridehub.web.backend import Backend
from stridehub.web.cue_lines import cue_line
from stridehub.web.guards import require_manager
from stridehub.web.replies import Notices, typed_number
from stridehub.web.wearer import heading
from stridehub.web.words import Line, Status
from stridehub.wire.frames import parse_device_id
from stridehub.wire.push_tokens import new_token, token_digest

LIMIT_LABELS = {
    "sustain_s": "Seconds that the posture must last",
    "cooldown_s": "Seconds between cues",
    "daily_cap": "Most cues in 24 hours",
    "ignored_limit": "Stop after this many unheeded",
}
WEIGHT_DIGITS = 2  # of a percentage, in the form

Action = Callable[[Backend, Status, Status], str]  # given the wearer's status, and the hub's


def wearer_setup_pages(hub: Backend, notices: Notices) -> Blueprint:
    pages = Blueprint("setup", __name__, url_prefix="/wearers/<int:number>/setup")

    @pages.get("")
    def overview(number: int) -> str:
        top = heading(hub, number)
        try:
            stored, baselines = hub.read(
                lambda db: (wearer_by_id(db, number), baselines_of(db, number))
            )
        except InputError:  # the switch that turns cues off must be there whatever the disk does
            stored, baselines = None, []
        return render_template(
            "wearer_setup.html",
            **top,
            stored=stored,
            baseline=baselines and baselines[-1],
            weights=stored and _percentages(stored.scoring),
            others=[w for w in hub.ask("status", recent=False)["wearers"] if w["id"] != number],
            cues=cue_line(top["wearer"]),
            rules=CueRules(**top["wearer"]["cue_rules"]),
            outputs=_outputs(top["health"]),
            limits={key: (label, *LIMITS[key]) for key, label in LIMIT_LABELS.items()},
            reasons=REASONS,
            features=FEATURES,
            aids=AIDS,
        )

    @pages.post(f"/<any({', '.join(ACTIONS)}):action>")
    def act(number: int, action: str) -> Response:
        wearer, health = hub.wearer(number)
        return notices.attempt(
            lambda: ACTIONS[action](hub, wearer, health), ".overview", number=number
        )

    @pages.post("/erase")
    def erase(number: int) -> Response:
        require_manager()
        name = hub.name_of(number)
        try:
            if tidy_name(request.form.get("confirm_name", "")).casefold() != name.casefold():
                raise InputError("That is not their name, so nothing was erased.")
            return notices.say(Line(hub.change("erase_wearer", name=name)), "page")
        except InputError as error:
            return notices.say(Line(str(error), "bad"), ".overview", number=number)

    return pages


def _outputs(health: Status) -> list[str]:
    return [*(output["name"] for output in health["cue_outputs"]), *SHOE_OUTPUTS]


def _chosen_output(health: Status) -> str | None:
    return output if (output := request.form.get("output")) in _outputs(health) else None


def _percentages(scoring: Scoring) -> dict[str, float]:
    return {key: round(100 * scoring.weights.get(key, 0), WEIGHT_DIGITS) for key in FEATURES}


def _cues(hub: Backend, wearer: Status, health: Status) -> str:
    form = request.form
    rules: dict[str, Any] = {
        key: round(typed_number(key, label)) for key, label in LIMIT_LABELS.items()
    }
    quiet = [form.get(key, "").strip() for key in ("quiet_from", "quiet_until")]
    if "quiet" in form and not all(quiet):
        raise InputError("Give both times of the quiet hours, or untick them.")
    rules |= {
        "reasons": [reason for reason in REASONS if f"for_{reason}" in form],
        "output": _chosen_output(health),
        "quiet_hours": "-".join(quiet) if "quiet" in form else None,
    }
    if form.get("turn") == "on":
        rules["enabled"] = True
    return hub.change("set_cue_rules", name=wearer["name"], rules=rules)


def _cues_off(hub: Backend, wearer: Status, health: Status) -> str:
    return hub.change("set_cue_rules", name=wearer["name"], rules={"enabled": False})


def _test_cue(hub: Backend, wearer: Status, health: Status) -> str:
    if (output := _chosen_output(health)) is None:
        raise InputError("Choose which buzzer or shoe to test.")
    return str(hub.ask("test_cue", wearer_id=wearer["id"], output=output))


def _weights(hub: Backend, wearer: Status, health: Status) -> str:
    if "reset" in request.form:
        weights, spread = dict(Scoring().weights), Scoring().spread_method
    else:
        weights = {key: typed_number(f"weight_{key}", f.label) for key, f in FEATURES.items()}
        spread = request.form.get("spread", "")
    current = hub.read(lambda db: wearer_by_id(db, wearer["id"])).scoring
    # The form's rounding must not pass for a change, and cost the baseline.
    chosen = None if weights == _percentages(current) else weights
    return hub.change("set_scoring", name=wearer["name"], weights=chosen, spread_method=spread)


def _threshold(hub: Backend, wearer: Status, health: Status) -> str:
    percent = typed_number("threshold", "Steps count as uneven above")
    return hub.change("set_asymmetry_threshold", name=wearer["name"], percent=percent)


def _unpair(hub: Backend, wearer: Status, health: Status) -> str:
    label = request.form.get("device", "")
    if all(each["id"] != label for each in wearer["devices"]):
        raise InputError("That device is no longer theirs.")
    return hub.change("unpair_device", device_id=parse_device_id(label))


def _move(hub: Backend, wearer: Status, health: Status) -> str:
    if wearer["state"] == "walking":
        raise InputError(f"{wearer['name']} is walking in them. Move them once they are off.")
    taker = hub.name_of(request.form.get("to", 0, int))
    return hub.change("move_shoes", name=wearer["name"], to=taker)


def _phone(hub: Backend, wearer: Status, health: Status) -> str:
    if not health["push"]:
        raise InputError("The hub is not taking pushes. Add [push] to its settings.")
    token, iphone = new_token(), "iphone" in request.form
    hub.change("allow_push", name=wearer["name"], digest=token_digest(token), inverted=iphone)
    url = health["push"]["url"].replace("0.0.0.0", request.host.rsplit(":", 1)[0])
    return f"Give Sensor Logger this Push URL. It is shown only now: {url}push/{token}"


def _from_form(change: str, *keys: str) -> Action:
    def action(hub: Backend, wearer: Status, health: Status) -> str:
        return hub.change(change, name=wearer["name"], **{k: request.form.get(k, "") for k in keys})

    return action


ACTIONS: dict[str, Action] = {
    "aid": _from_form("set_aid", "aid"),
    "baseline": _from_form("restart_baseline"),
    "cues": _cues,
    "cues_off": _cues_off,
    "move": _move,
    "phone": _phone,
    "rename": _from_form("rename_wearer", "new_name"),
    "test": _test_cue,
    "threshold": _threshold,
    "unpair": _unpair,
    "weights": _weights,
}
