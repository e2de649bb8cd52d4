"""The changes that give devices to wearers, and take them away."""

import secrets

from sqlite_utils import Database

from stridehub.documents import parse_json
from stridehub.errors import InputError
from stridehub.signals.blocks import PLACES
from stridehub.signals.calibration import parse_curves
from stridehub.signals.layouts import parse_layout
from stridehub.store.roster import load_roster, require_wearer
from stridehub.wire.frames import format_device_id


def device_name(place: str) -> str:
    return "belt phone" if place == "belt" else f"{place} shoe"


def pair_device(
    db: Database,
    device_id: int,
    name: str,
    foot: str,
    layout: str | None = None,
    calibration: str | None = None,
    address: str | None = None,
) -> str:
    """`foot` may be the belt. `layout` and `calibration` are the text of those files."""
    wearer = require_wearer(db, name)
    label = format_device_id(device_id)
    if foot not in PLACES:
        raise InputError(f"{foot!r} is not a place. Give left, right or belt.")
    if foot == "belt" and (layout or calibration):
        raise InputError("A belt phone has no layout or calibration. Leave those out.")
    if layout:
        parse_layout(parse_json(layout, "The layout"))
    if calibration:
        parse_curves(parse_json(calibration, "The calibration"))
    for other in load_roster(db):
        for place, paired_id in other.devices.items():
            if (paired_id == device_id) != ((other.id, place) == (wearer.id, foot)):
                taken = format_device_id(paired_id)
                raise InputError(
                    f"{taken} is {other.name}'s {device_name(place)}. "
                    f"First unpair it, on their page or with `stridehub device unpair {taken}`."
                )
    # Pairing again must not cost a shoe the calibration that somebody measured for it.
    db.execute(
        "INSERT INTO devices (id, wearer_id, place, layout, calibration) VALUES (?, ?, ?, ?, ?) "
        "ON CONFLICT (id) DO UPDATE SET layout = coalesce(excluded.layout, layout), "
        "calibration = coalesce(excluded.calibration, calibration)",
        [device_id, wearer.id, foot, layout, calibration],
    )
    if address:
        change_address(db, address, None)  # a module may have been moved from another shoe
        db.execute("UPDATE devices SET bluetooth_address = ? WHERE id = ?", [address, device_id])
    return f"Paired {label} as {wearer.name}'s {device_name(foot)}."


def unpair_device(db: Database, device_id: int) -> str:
    label = format_device_id(device_id)
    if not db.execute("DELETE FROM devices WHERE id = ?", [device_id]).rowcount:
        raise InputError(f"{label} is not paired. `stridehub device list` shows those that are.")
    return f"Unpaired {label}. What it measured is kept."


def move_shoes(db: Database, name: str, to: str) -> str:
    """The shoes keep their layouts and calibrations."""
    giver, taker = require_wearer(db, name), require_wearer(db, to)
    if not giver.shoes:
        raise InputError(f"{giver.name} has no shoes paired.")
    if taker.shoes:
        raise InputError(f"{taker.name} has shoes already. Unpair those first.")
    db.execute(
        "UPDATE devices SET wearer_id = ? WHERE wearer_id = ? AND place != 'belt'",
        [taker.id, giver.id],
    )
    return f"Moved the shoes to {taker.name}. What they measured before stays where it was."


def allow_push(db: Database, name: str, digest: str, inverted: bool) -> str:
    wearer = require_wearer(db, name)
    if wearer.belt and wearer.belt.token_digest:
        device_id = wearer.belt.device_id
    else:
        pair_device(db, device_id := secrets.randbits(32), name, "belt")
    db.execute(
        "UPDATE devices SET push_token_sha256 = ?, push_inverted = ? WHERE id = ?",
        [digest, inverted, device_id],
    )
    return f"{wearer.name}'s belt phone may push. Any earlier address has stopped working."


def revoke_push(db: Database, name: str) -> str:
    wearer = require_wearer(db, name)
    if not (wearer.belt and wearer.belt.token_digest):
        raise InputError(f"{wearer.name} has no phone that pushes. See `stridehub device list`.")
    unpair_device(db, wearer.belt.device_id)
    return f"{wearer.name}'s phone can no longer push. What it measured is kept."


def change_address(db: Database, old: str, new: str | None) -> None:
    db.execute(
        "UPDATE OR IGNORE devices SET bluetooth_address = ? WHERE bluetooth_address = ?", [new, old]
    )
