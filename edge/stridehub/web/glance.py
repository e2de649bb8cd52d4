"""The first page: the wearers in order of need, and the hub's own health."""

import re
from dataclasses import dataclass
from datetime import date

from stridehub.web.hub_lines import hub_lines
from stridehub.web.need import Need, need_of
from stridehub.web.wearer_view import is_simulated, state_line, today_words
from stridehub.web.words import Line, Status, counted


@dataclass(frozen=True)
class Row:
    id: int | str
    name: str
    simulated: bool
    need: Need
    facts: str
    link: str | None
    place: str = ""  # the room, on a ward's page


@dataclass(frozen=True)
class GlanceView:
    notices: list[Line]
    rows: list[Row]
    health: list[Line]
    verdict: Line


def glance_view(status: Status) -> GlanceView:
    hub, today = status["hub"], date.fromisoformat(status["hub"]["today"])
    rows = [
        Row(
            each["id"],
            each["name"],
            is_simulated(each),
            need_of(each, hub, today),
            _facts(each, hub),
            f"/wearers/{each['id']}",
        )
        for each in status["wearers"]
    ]
    return arrange(rows, list(hub_lines(hub)), "hub")


def arrange(rows: list[Row], health: list[Line], machine: str) -> GlanceView:
    """Faults go to the top, and the rows into order of need."""
    notices = [line for line in health if line.tone == "bad"]
    verdict = Line(f"The {machine} is working", "good")
    if notices:
        verdict = Line(f"The {machine} has a fault: see the top of the page", "bad")
    elif count := sum(line.tone == "warn" for line in health):
        verdict = Line(f"{verdict.text}, with {counted(count, 'thing')} to know", "warn")
    if any(row.simulated for row in rows):
        notices.append(Line("Simulated wearers.", "plain", "Their figures are no real person's."))
    ordered = sorted(rows, key=lambda row: (row.need.rank, _naturally(f"{row.place} {row.name}")))
    return GlanceView(notices, ordered, [line for line in health if line.tone != "bad"], verdict)


def _naturally(text: str) -> str:
    """Room 9 comes before room 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(9), text.casefold())


def _facts(wearer: Status, hub: Status) -> str:
    words = f"{state_line(wearer, hub['stalled']).text}. {today_words(wearer)}"
    if wearer["today"] and (count := wearer["today"]["cue_count"]):
        words += f" {counted(count, 'cue')} today."
    return words
