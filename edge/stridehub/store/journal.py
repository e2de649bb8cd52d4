"""The record of who changed what."""

from dataclasses import dataclass
from typing import Any

from sqlite_utils import Database

PAGE_ROWS = 100
# No account's name may start with a bracket.
COMMAND_LINE, THE_HUB = "(command line)", "(the hub)"


@dataclass(frozen=True)
class Author:
    name: str
    at: float  # Unix time


def note(db: Database, author: Author, what: str, wearer_id: int | None = None) -> None:
    """Words that name a wearer must come with their id, so that erasing them finds the words."""
    db.execute(
        "INSERT INTO journal (at, who, wearer_id, what) SELECT :at, :who, :wearer_id, :what "
        "WHERE :wearer_id IS NULL OR :wearer_id IN (SELECT id FROM wearers)",
        {"at": author.at, "who": author.name, "wearer_id": wearer_id, "what": what},
    )


def entries(db: Database, before_id: int | None) -> list[dict[str, Any]]:
    """The newest first."""
    return list(
        db.query(
            "SELECT journal.id, at, who, what, name FROM journal "
            "LEFT JOIN wearers ON wearers.id = wearer_id WHERE journal.id < ? "
            "ORDER BY journal.id DESC LIMIT ?",
            [before_id or float("inf"), PAGE_ROWS],
        )
    )
