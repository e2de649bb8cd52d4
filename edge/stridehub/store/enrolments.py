"""Enrolments in the database, so that a restart costs no resident another walk."""

import gzip
import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from sqlite_utils import Database

from stridehub.care.enrolment import PROGRAMMES
from stridehub.errors import InputError
from stridehub.inference.bundle import decode_files
from stridehub.inference.models import bundles_among
from stridehub.store.baselines import keeping_baselines
from stridehub.store.journal import Author, note
from stridehub.store.model_changes import check_fit, put_in_use
from stridehub.store.models import add_model, describe_model
from stridehub.store.roster import Wearer, require_wearer

Enrolment = dict[str, Any]


def open_enrolments(db: Database) -> list[Enrolment]:
    return list(
        db.query(
            "SELECT enrolments.id, wearer_id, kind, model_id, name, simulated FROM enrolments "
            "JOIN wearers ON wearers.id = wearer_id WHERE outcome IS NULL ORDER BY enrolments.id"
        )
    )


def require_enrolment(db: Database, enrolment_id: int) -> Enrolment:
    for enrolment in open_enrolments(db):
        if enrolment["id"] == enrolment_id:
            return enrolment
    ended = db.execute(
        "SELECT outcome FROM enrolments WHERE id = ?", [str(enrolment_id)]
    ).fetchone()
    how = f", and was {ended[0]}" if ended else ""
    raise InputError(f"That enrolment is over{how}. Start another if you need one.")


def begin(db: Database, name: str, kind: str, agreed: bool) -> int:
    """Or carry on with the one that is open."""
    wearer = require_wearer(db, name)
    if kind not in PROGRAMMES:
        raise InputError(f"{kind!r} is not a kind of model. Choose from: {', '.join(PROGRAMMES)}.")
    if not agreed:
        raise InputError(f"First confirm this: {PROGRAMMES[kind].agreement}")
    if not wearer.pairings:
        raise InputError(f"{wearer.name} has no shoes paired. Pair them, then start again.")
    for enrolment in open_enrolments(db):
        if enrolment["wearer_id"] == wearer.id and enrolment["kind"] == kind:
            return int(enrolment["id"])
        if enrolment["wearer_id"] == wearer.id:
            raise InputError(
                f"{wearer.name}'s shoes are in a {enrolment['kind']} enrolment. "
                "Finish or discard that first."
            )
    rows = db.execute(
        "INSERT INTO enrolments (wearer_id, kind, agreement) VALUES (?, ?, ?) RETURNING id",
        [wearer.id, kind, PROGRAMMES[kind].agreement],
    ).fetchall()
    return int(rows[0][0])


def describe(db: Database, enrolment_id: int) -> Enrolment:
    enrolment = require_enrolment(db, enrolment_id)
    programme, model_id = PROGRAMMES[enrolment["kind"]], enrolment["model_id"]
    takes = list(
        db.query("SELECT label, useful_s, silent FROM takes WHERE enrolment_id = ?", [enrolment_id])
    )
    steps = []
    for step in programme.steps:
        own = [take for take in takes if take["label"] == step.label]
        useful_s = sum(take["useful_s"] for take in own)
        steps.append(
            {
                **vars(step),
                "useful_s": useful_s,
                "enough": useful_s >= programme.least_s,
                "complete": useful_s >= programme.wanted_s,
                "silent": sorted({each for take in own for each in json.loads(take["silent"])}),
            }
        )
    model = describe_model(db, model_id) if model_id else None
    return enrolment | {
        "title": programme.title,
        "by_staff": programme.by_staff,
        "wanted_s": programme.wanted_s,
        "least_s": programme.least_s,
        "steps": steps,
        "model": model,
    }


def shoes_to_record(db: Database, enrolment_id: int) -> dict[str, int]:
    """A model must learn what differs between the steps, not between two pairs of shoes."""
    shoes, earlier = _wearer(db, enrolment_id).shoes, _recorded_shoes(db, enrolment_id)
    if earlier not in (None, shoes):
        raise InputError(
            "These are not the shoes of the earlier recordings. Pair those again, or clear every "
            "recording."
        )
    return shoes


def add_take(
    db: Database,
    enrolment_id: int,
    label: str,
    useful_s: float,
    silent: Sequence[str],
    shoes: Mapping[str, int],
    csv: bytes,
) -> None:
    _drop_candidate(db, enrolment_id)
    described = [enrolment_id, label, round(useful_s, 1), json.dumps(silent), json.dumps(shoes)]
    db.execute(
        "INSERT INTO takes (enrolment_id, label, useful_s, silent, shoes, csv_gz) "
        "VALUES (?, ?, ?, ?, ?, ?)",
        [*described, gzip.compress(csv, 6)],
    )


def clear_step(db: Database, enrolment_id: int, label: str) -> None:
    _drop_candidate(db, enrolment_id)
    db.execute("DELETE FROM takes WHERE enrolment_id = ? AND label = ?", [enrolment_id, label])


def recordings(db: Database, enrolment_id: int) -> dict[str, bytes]:
    """By file name, which is the label and a number."""
    require_enrolment(db, enrolment_id)
    files, counts = {}, Counter[str]()
    for label, content in db.execute(
        "SELECT label, csv_gz FROM takes WHERE enrolment_id = ? ORDER BY id", [enrolment_id]
    ).fetchall():
        counts[label] += 1
        files[f"{label}-{counts[label]}.csv"] = gzip.decompress(content)
    return files


def offer_model(db: Database, enrolment_id: int, files: Mapping[str, str]) -> None:
    """Hold a trained bundle until staff accept or discard it."""
    enrolment = require_enrolment(db, enrolment_id)
    kind = enrolment["kind"]
    bundle = next((b for b in bundles_among(decode_files(files)) if b.kind == kind), None)
    if bundle is None:
        raise InputError(f"That is not a {kind} model. Train one on this enrolment's recordings.")
    ours = {hashlib.sha256(each).hexdigest() for each in recordings(db, enrolment_id).values()}
    used = {each.get("sha256", str) for each in bundle.card.section("data").sections("recordings")}
    if not used or not used <= ours:
        raise InputError(
            "That model was trained on other recordings, perhaps another person's. "
            "Train one on only those that this enrolment has now."
        )
    wearer = _wearer(db, enrolment_id)
    check_fit(bundle, wearer)
    _drop_candidate(db, enrolment_id)
    owner_id = None if PROGRAMMES[kind].by_staff else wearer.id
    model_id = add_model(db, owner_id, bundle, "candidate", _recorded_shoes(db, enrolment_id) or {})
    db.execute("UPDATE enrolments SET model_id = ? WHERE id = ?", [model_id, enrolment_id])


def accept(db: Database, enrolment_id: int, model_id: int | None, author: Author) -> str:
    """`model_id` is the one whose result staff have read."""
    enrolment = require_enrolment(db, enrolment_id)
    offered_id = enrolment["model_id"]
    if offered_id is None:
        raise InputError("There is no model to accept yet. Train one first.")
    if model_id != offered_id:
        raise InputError("Another model has taken that one's place. Read its result first.")
    _close(db, enrolment_id, "accepted")
    with keeping_baselines(db, author):
        done = put_in_use(db, offered_id)
        note(db, author, done, enrolment["wearer_id"])
    return done


def discard(db: Database, enrolment_id: int) -> str:
    _drop_candidate(db, enrolment_id)
    _close(db, enrolment_id, "discarded")
    return "The enrolment was discarded, with its recordings. No model has changed."


def _wearer(db: Database, enrolment_id: int) -> Wearer:
    return require_wearer(db, require_enrolment(db, enrolment_id)["name"])


def _recorded_shoes(db: Database, enrolment_id: int) -> dict[str, int] | None:
    row = db.execute("SELECT shoes FROM takes WHERE enrolment_id = ?", [enrolment_id]).fetchone()
    return json.loads(row[0]) if row else None


def _close(db: Database, enrolment_id: int, outcome: str) -> None:
    db.execute("DELETE FROM takes WHERE enrolment_id = ?", [enrolment_id])
    db.execute("UPDATE enrolments SET outcome = ? WHERE id = ?", [outcome, enrolment_id])


def _drop_candidate(db: Database, enrolment_id: int) -> None:
    """It no longer stands for the recordings."""
    db.execute("DELETE FROM models WHERE id = ?", [require_enrolment(db, enrolment_id)["model_id"]])
