"""The people, their devices and their care settings, as the database holds them."""

import json
import unicodedata
from dataclasses import dataclass
from typing import Any

from sqlite_utils import Database

from stridehub.care.rules import CueRules
from stridehub.documents import did_you_mean, parse_json
from stridehub.errors import InputError, NotFoundError
from stridehub.gait.instability import Scoring
from stridehub.signals.blocks import Foot
from stridehub.signals.calibration import Curve, parse_curves
from stridehub.signals.layouts import Layout, parse_layout
from stridehub.store.models import StoredModel, models_in_use

LONGEST_NAME = 80


@dataclass(frozen=True)
class Pairing:
    device_id: int
    foot: Foot
    layout: Layout | None  # None takes the one that the shoe names
    curves: dict[str, Curve]


@dataclass(frozen=True)
class BeltPairing:
    device_id: int
    token_digest: str | None  # for a phone that pushes over Wi-Fi
    inverted: bool


@dataclass(frozen=True)
class Wearer:
    id: int
    uid: str  # random, and never another's
    name: str
    simulated: bool
    aid: str
    scoring: Scoring
    cue_rules: CueRules
    ignored_cue_count: int
    asymmetry_threshold_pct: float
    pairings: tuple[Pairing, ...]  # of shoes
    belt: BeltPairing | None
    bluetooth_addresses: tuple[str, ...]
    models: dict[str, StoredModel]  # by kind

    @property
    def shoes(self) -> dict[str, int]:
        return {pairing.foot: pairing.device_id for pairing in self.pairings}

    @property
    def devices(self) -> dict[str, int]:
        """By place."""
        return self.shoes | ({"belt": self.belt.device_id} if self.belt else {})


def check_name(name: str, what: str = "name", longest: int = LONGEST_NAME) -> str:
    name = tidy_name(name)
    if not 0 < len(name) <= longest or any(
        unicodedata.category(letter) in ("Cc", "Cs") for letter in name
    ):
        raise InputError(f"A {what} needs 1 to {longest} printable characters.")
    return name


def tidy_name(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def load_roster(db: Database) -> list[Wearer]:
    return [_wearer(db, row) for row in list(db.query("SELECT * FROM wearers ORDER BY id"))]


def wearer_named(db: Database, name: str) -> Wearer | None:
    wanted = tidy_name(name).casefold()
    return next((each for each in load_roster(db) if each.name.casefold() == wanted), None)


def require_wearer(db: Database, name: str) -> Wearer:
    wearer = wearer_named(db, name)
    if wearer is None:
        names = [each.name for each in load_roster(db)]
        hint = did_you_mean(name, names) if names else "Add one with `stridehub wearer add`."
        raise InputError(f"No wearer is called {name!r}. {hint}")
    return wearer


def wearer_by_id(db: Database, wearer_id: int) -> Wearer:
    # As text, because SQLite cannot bind a number past 64 bits.
    for row in list(db.query("SELECT * FROM wearers WHERE id = ?", [str(wearer_id)])):
        return _wearer(db, row)
    raise NotFoundError("There is no such wearer. They may have been erased.")


def _wearer(db: Database, row: dict[str, Any]) -> Wearer:
    rows = db.query("SELECT * FROM devices WHERE wearer_id = ? ORDER BY place", [row["id"]])
    devices = {device["place"]: device for device in rows}
    addresses = tuple(filter(None, (device["bluetooth_address"] for device in devices.values())))
    belt = devices.pop("belt", None)
    return Wearer(
        id=row["id"],
        uid=row["uid"],
        name=row["name"],
        simulated=bool(row["simulated"]),
        aid=row["aid"],
        scoring=Scoring(json.loads(row["weights"]), row["spread_method"]),
        cue_rules=CueRules(**json.loads(row["cue_rules"])),
        ignored_cue_count=row["ignored_cue_count"],
        asymmetry_threshold_pct=row["asymmetry_threshold_pct"],
        pairings=tuple(map(_pairing, devices.values())),
        belt=None
        if belt is None
        else BeltPairing(belt["id"], belt["push_token_sha256"], bool(belt["push_inverted"])),
        bluetooth_addresses=addresses,
        models=models_in_use(db, row["id"]),
    )


def _pairing(row: dict[str, Any]) -> Pairing:
    layout, calibration = row["layout"], row["calibration"]
    return Pairing(
        device_id=row["id"],
        foot=row["place"],
        layout=parse_layout(parse_json(layout, "A stored layout")) if layout else None,
        curves=parse_curves(parse_json(calibration, "A stored calibration")) if calibration else {},
    )
