"""The first page: the wearers in order of need, and the hub's own health."""

from dataclasses import dataclass
from datetime import date

from stridehub.web.hub_lines import hub_lines
from stridehub.web.need import Need, need_of
from stridehub.web.wearer_view import is_simulated, state_line, today_words
from stridehub.web.words import Line, Status, counted


@dataclass(frozen=True)
class Row:
    id: int
    name: str
    simulated: bool
    need: Need
    facts: str


@dataclass(frozen=True)
class GlanceView:
    notices: list[Line]
    rows: list[Row]
    hub: list[Line]
    hub_verdict: Line
    unpaired_count: int


def glance_view(status: Status) -> GlanceView:
    hub, today = status["hub"], date.fromisoformat(status["hub"]["today"])
    lines = list(hub_lines(hub))
    rows = [
        Row(
            each["id"],
            each["name"],
            is_simulated(each),
            need_of(each, hub, today),
            _facts(each, hub),
        )
        for each in status["wearers"]
    ]
    notices = [line for line in lines if line.tone == "bad"]
    warning_count = sum(line.tone == "warn" for line in lines)
    verdict = Line("The hub is working", "good")
    if notices:
        verdict = Line("The hub has a fault: see the top of the page", "bad")
    elif warning_count:
        verdict = Line(
            f"The hub is working, with {counted(warning_count, 'thing')} to know", "warn"
        )
    if any(row.simulated for row in rows):
        notices.append(Line("Simulated wearers.", "plain", "Their figures are no real person's."))
    return GlanceView(
        notices,
        sorted(rows, key=lambda row: (row.need.rank, row.name.casefold())),
        [line for line in lines if line.tone != "bad"],
        verdict,
        len(status["unknown_devices"]),
    )


def _facts(wearer: Status, hub: Status) -> str:
    words = f"{state_line(wearer, hub['stalled']).text}. {today_words(wearer)}"
    if wearer["today"] and (count := wearer["today"]["cue_count"]):
        words += f" {counted(count, 'cue')} today."
    return words
