"""Start a new baseline whenever a figure could change without the person having changed."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from sqlite_utils import Database

from stridehub.store.journal import Author, note
from stridehub.store.roster import Wearer, load_roster, require_wearer

REASONS = {
    "aid": "the walking aid changed",
    "shoes": "the shoes changed",
    "models": "a model changed",
    "weights": "the score's weights changed",
}

Setup = dict[str, Any]  # a value for each of REASONS


@contextmanager
def keeping_baselines(db: Database, author: Author) -> Iterator[None]:
    """Around any change. Comparing before with after cannot miss a way of making one."""
    before = {each.id: _setup(db, each) for each in load_roster(db)}
    yield
    for wearer in load_roster(db):
        old, new = before.get(wearer.id), _setup(db, wearer)
        if old is None:
            _begin(db, wearer.id, author, "")
        elif old != new:
            _follow(db, wearer.id, author, old, new)


def restart_baseline(db: Database, author: Author, name: str) -> str:
    """For what the hub cannot see, such as the same insoles in other shoes."""
    wearer = require_wearer(db, name)
    _begin(db, wearer.id, author, "staff started it", by_hand=True)
    return f"{wearer.name} has a new baseline. No alert can come until it is learned."


def baselines_of(db: Database, wearer_id: int) -> list[dict[str, Any]]:
    """The current one last."""
    return list(db.query("SELECT * FROM baselines WHERE wearer_id = ? ORDER BY id", [wearer_id]))


def _setup(db: Database, wearer: Wearer) -> Setup:
    shoes = db.execute(
        "SELECT place, id, layout, calibration FROM devices "
        "WHERE wearer_id = ? AND place != 'belt' ORDER BY place",
        [wearer.id],
    ).fetchall()
    weights = {name: round(weight, 6) for name, weight in wearer.scoring.weights.items()}
    return {
        "aid": wearer.aid,
        "shoes": hashlib.sha256(json.dumps(shoes).encode()).hexdigest(),
        "models": {kind: model.id for kind, model in wearer.models.items()},
        "weights": asdict(wearer.scoring) | {"weights": weights},
    }


def _follow(db: Database, wearer_id: int, author: Author, old: Setup, new: Setup) -> None:
    *earlier, current = baselines_of(db, wearer_id)
    if db.execute(
        "SELECT 1 FROM hours WHERE wearer_id = ? AND baseline_id = ? "
        "AND walking_s + belt_walking_s + speed_count + left_count + right_count > 0 "
        "UNION ALL SELECT 1 FROM watches WHERE baseline_id = ? LIMIT 1",
        [wearer_id, current["id"], current["id"]],
    ).fetchall():
        db.execute("UPDATE baselines SET setup = ? WHERE id = ?", [json.dumps(old), current["id"]])
    elif earlier and earlier[-1]["setup"] and not current["by_hand"]:
        # Nobody walked in it, so a slip that is put right costs no weeks of learning.
        db.execute("DELETE FROM baselines WHERE id = ?", [current["id"]])
        old = json.loads(earlier[-1]["setup"])
    else:
        db.execute("DELETE FROM hours WHERE baseline_id = ?", [current["id"]])
        return
    if reason := " and ".join(words for key, words in REASONS.items() if old[key] != new[key]):
        _begin(db, wearer_id, author, reason)
        note(db, author, f"A new baseline began, as {reason}.", wearer_id)
    else:
        note(db, author, "The baseline from before goes on.", wearer_id)


def _begin(
    db: Database, wearer_id: int, author: Author, reason: str, by_hand: bool = False
) -> None:
    db.execute(
        "INSERT INTO baselines (wearer_id, began_at, reason, by_hand) VALUES (?, ?, ?, ?)",
        [wearer_id, author.at, reason, by_hand],
    )
