"""The changes to a wearer, and to their care settings."""

import json
import secrets
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from sqlite_utils import Database

from stridehub.care.measures import AIDS
from stridehub.care.rules import REASONS, CueRules
from stridehub.care.verdicts import MODEL_KINDS, describe_cueing, model_hold
from stridehub.errors import InputError
from stridehub.gait.belt.asymmetry import DEFAULT_THRESHOLD_PCT
from stridehub.gait.instability import SPREAD_METHODS, Scoring, default_weights, normalised_weights
from stridehub.inference.models import read_card
from stridehub.signals.blocks import FEET
from stridehub.store.roster import Wearer, check_name, load_roster, require_wearer, wearer_named

SHOE_OUTPUTS = {f"{foot}-shoe": foot for foot in FEET}


def add_wearer(db: Database, name: str, simulated: bool = False) -> str:
    name = _free_name(db, name)
    db.execute(
        "INSERT INTO wearers (uid, name, simulated, weights, spread_method, cue_rules, "
        "asymmetry_threshold_pct) VALUES (?, ?, ?, ?, ?, ?, ?)",
        [
            secrets.token_hex(16),
            name,
            simulated,
            json.dumps(default_weights()),
            "robust",
            json.dumps(asdict(CueRules())),
            DEFAULT_THRESHOLD_PCT,
        ],
    )
    return f"Added {name}. Cues are off until you turn them on."


def rename_wearer(db: Database, name: str, new_name: str) -> str:
    wearer = require_wearer(db, name)
    new_name = _free_name(db, new_name, wearer.id)
    db.execute("UPDATE wearers SET name = ? WHERE id = ?", [new_name, wearer.id])
    return f"{wearer.name} is now called {new_name}."


def _free_name(db: Database, name: str, own_id: int | None = None) -> str:
    name = check_name(name)
    if (existing := wearer_named(db, name)) and existing.id != own_id:
        raise InputError(f"{existing.name} is already here. Give this wearer another name.")
    return name


def set_aid(db: Database, name: str, aid: str) -> str:
    wearer = require_wearer(db, name)
    if aid not in AIDS:
        raise InputError(f"{aid!r} is not a walking aid. Choose from: {', '.join(AIDS)}.")
    db.execute("UPDATE wearers SET aid = ? WHERE id = ?", [aid, wearer.id])
    return f"{wearer.name} walks with {AIDS[aid].lower()}."


def set_scoring(
    db: Database, name: str, weights: Mapping[str, float] | None, spread_method: str | None
) -> str:
    wearer = require_wearer(db, name)
    chosen = wearer.scoring.weights if weights is None else normalised_weights(weights)
    method = spread_method or wearer.scoring.spread_method
    if method not in SPREAD_METHODS:
        raise InputError(f"{method!r} is not a spread. Choose from: {', '.join(SPREAD_METHODS)}.")
    db.execute(
        "UPDATE wearers SET weights = ?, spread_method = ? WHERE id = ?",
        [json.dumps(chosen), method, wearer.id],
    )
    return f"{wearer.name}'s score uses {Scoring(chosen, method).describe()}."


def set_asymmetry_threshold(db: Database, name: str, percent: float) -> str:
    wearer = require_wearer(db, name)
    if not 0 <= percent <= 100:
        raise InputError("The threshold for uneven steps must be from 0 to 100%.")
    db.execute("UPDATE wearers SET asymmetry_threshold_pct = ? WHERE id = ?", [percent, wearer.id])
    return f"{wearer.name}'s steps count as uneven above {percent:g}%."


def set_cue_rules(
    db: Database, name: str, rules: Mapping[str, Any], default_output: str | None = None
) -> str:
    """Turning cues on, even when they are on, also forgives those that were ignored."""
    wearer = require_wearer(db, name)
    new = replace(wearer.cue_rules, **rules)
    if new.enabled:
        new = replace(new, output=new.output or default_output)
        _check_can_cue(db, wearer, new)
    _save_cue_rules(db, wearer, new)
    if rules.get("enabled"):
        db.execute("UPDATE wearers SET ignored_cue_count = 0 WHERE id = ?", [wearer.id])
    return f"Cues for {wearer.name} are {new.describe()}."


def _save_cue_rules(db: Database, wearer: Wearer, rules: CueRules) -> None:
    db.execute(
        "UPDATE wearers SET cue_rules = ? WHERE id = ?", [json.dumps(asdict(rules)), wearer.id]
    )


def _check_can_cue(db: Database, wearer: Wearer, rules: CueRules) -> None:
    for reason in rules.reasons:
        kind, refusal = MODEL_KINDS[reason], f"{wearer.name} cannot be cued for {REASONS[reason]}."
        if kind not in wearer.models:
            raise InputError(f"{refusal} There is no {kind} model: make one by enrolment.")
        card = read_card(wearer.models[kind].bundle())
        if model_hold(card, wearer.simulated):
            why = describe_cueing(card, wearer.simulated)
            raise InputError(f"{refusal} The fault is in the {kind} model. {why}")
    output = rules.output
    if output is None:
        raise InputError(
            "Choose where the cue goes (--output): a [[cue_output]] of the settings file, "
            f"{' or '.join(SHOE_OUTPUTS)}."
        )
    if output in SHOE_OUTPUTS:
        return
    for other in load_roster(db):
        if other.id != wearer.id and other.cue_rules.enabled and other.cue_rules.output == output:
            raise InputError(
                f"{output} already cues {other.name}, who could not tell whose cue it was. "
                "Choose another output."
            )
