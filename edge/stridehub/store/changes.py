"""Every change that staff can make. Each checks its arguments and says what it did.

Arguments are plain JSON values, because a change may cross a socket to the running hub.
"""

from collections.abc import Callable, Mapping
from typing import Any

from sqlite_utils import Database

from stridehub.errors import InputError
from stridehub.store import accounts, device_changes, episodes, model_changes, wearer_changes
from stridehub.store.alerts import acknowledge_alert
from stridehub.store.baselines import keeping_baselines, restart_baseline
from stridehub.store.erasure import erase_wearer
from stridehub.store.journal import Author, note
from stridehub.store.roster import wearer_named

# These take the author after the database.
SIGNED = (acknowledge_alert, episodes.add_episode, erase_wearer, restart_baseline)
CHANGES: dict[str, Callable[..., str]] = {
    change.__name__: change
    for change in (
        *SIGNED,
        accounts.add_account,
        accounts.remove_account,
        accounts.set_password,
        device_changes.allow_push,
        device_changes.move_shoes,
        device_changes.pair_device,
        device_changes.revoke_push,
        device_changes.unpair_device,
        episodes.remove_episode,
        model_changes.install_models,
        model_changes.roll_back_model,
        model_changes.stop_model,
        model_changes.use_model,
        wearer_changes.add_wearer,
        wearer_changes.rename_wearer,
        wearer_changes.set_aid,
        wearer_changes.set_asymmetry_threshold,
        wearer_changes.set_cue_rules,
        wearer_changes.set_scoring,
    )
}
OWNED = {"device_id": "devices", "model_id": "models", "enrolment_id": "enrolments"}


def apply_change(db: Database, change: str, arguments: Mapping[str, Any], author: Author) -> str:
    """The change, its line in the journal and any new baseline are stored together."""
    if change not in CHANGES:
        raise InputError("The running hub is an older release. Restart it, then try again.")
    make = CHANGES[change]
    with db.atomic(), keeping_baselines(db, author):
        subject_id = subject_of(db, arguments)
        done = make(db, author, **arguments) if make in SIGNED else make(db, **arguments)
        if make is device_changes.move_shoes:
            note(db, author, "Their shoes were moved to another wearer.", subject_id)
            subject_id = subject_of(db, {"name": arguments["to"]})
        elif make in (wearer_changes.add_wearer, erase_wearer):
            subject_id = subject_of(db, arguments)
        note(db, author, done, subject_id)
    return done


def subject_of(db: Database, arguments: Mapping[str, Any]) -> int | None:
    """The wearer whom a change or a request is about."""
    if "wearer_id" in arguments:
        return int(arguments["wearer_id"])
    if name := arguments.get("name"):
        wearer = wearer_named(db, name)
        return wearer.id if wearer else None
    for key, table in OWNED.items():
        query = f"SELECT wearer_id FROM {table} WHERE id = ? AND wearer_id IS NOT NULL"
        for (wearer_id,) in db.execute(query, [str(arguments.get(key))]).fetchall():
            return int(wearer_id)
    return None
