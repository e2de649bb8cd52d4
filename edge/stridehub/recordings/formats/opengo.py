"""Moticon OpenGo's text export: `#` lines, the last of which names the chosen channels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from stridehub.errors import InputError
from stridehub.recordings.formats.header import Candidate, Header
from stridehub.signals.blocks import FEET
from stridehub.signals.layouts import MOTICON_16

# Fitted to the total force in exports of one size. Moticon scales all cells alike with size.
FITTED_SIZE = 7
CELL_AREAS_CM2 = (
    *(12.4, 11.1, 13.4, 13.1, 13.1, 13.0, 18.0, 18.2),
    *(15.7, 12.4, 12.5, 12.7, 10.2, 10.1, 12.5, 6.5),
)
AREA_RATIO_A_SIZE = 1.09  # an estimate: two European sizes add about 5% in length, less in width
SIZE_LINE = re.compile(r"\W*size\W+([1-9])\b", re.IGNORECASE)
CHANNEL_TITLE = re.compile(
    r"(?P<foot>left|right) (?P<kind>pressure|total force|acceleration|angular)"
    r" ?(?P<part>\d+|[xyz])? ?\[(?P<unit>.+)\]"
)
# The ² takes many forms once a file has been through another encoding.
UNITS = {
    "pressure": ("N/cm²", r"n/cm[^\[\]]{1,4}"),
    "total force": ("N", "n"),
    "acceleration": ("g", "g"),
    "angular": ("dps", r"dps|deg/s|°/s"),
}
# The vendor's own results, and events, which have no unit.
DERIVED_TITLE = re.compile(r"(left|right) center of pressure.*|.*\[\]")


@dataclass(frozen=True)
class _Channel:
    foot: str
    kind: str
    name: str
    scale: float = 1.0


def recognise(line: Candidate) -> Header | None:
    titles = tuple(cell.lstrip("# ") for cell in line.cells)
    plain = [title.lstrip("# ") for title in line.plain]
    if "time" not in plain or not any(CHANNEL_TITLE.fullmatch(title) for title in plain):
        return None
    sizes = [int(match[1]) for note in line.head[: line.offset] if (match := SIZE_LINE.match(note))]
    size = sizes[0] if sizes else None
    area_ratio = AREA_RATIO_A_SIZE ** ((size or FITTED_SIZE) - FITTED_SIZE)
    found = {title: _channel(line.where, title, area_ratio) for title in plain}
    channels = {title: channel for title, channel in found.items() if channel}
    used = {title: c for title, c in channels.items() if _is_usable(c, list(channels.values()))}
    if not used:
        raise InputError(
            f"{line.where}: too few channels. Export the pressures, the total force "
            "or all axes of acceleration and angular rate."
        )

    def name(title: str) -> str:
        if title in used:
            return used[title].name
        if title in channels or DERIVED_TITLE.fullmatch(title):
            return ""
        return "time_s" if title == "time" else title

    warnings = _size_warnings(list(used.values()), size)
    if unused := [title for title in channels if title not in used]:
        warnings.append(f"Channels left out, for want of the rest of a set: {', '.join(unused)}.")
    return Header(
        line.delimiter,
        tuple(name(title) for title in plain),
        line.offset + 1,
        titles=titles,
        scales={channel.name: channel.scale for channel in used.values()},
        units={f"{foot}_acc": "g" for foot in FEET},
        scale_to_total=True,
        warnings=tuple(warnings),
    )


def _channel(where: str, title: str, area_ratio: float) -> _Channel | None:
    if not (match := CHANNEL_TITLE.fullmatch(title)):
        return None
    foot, kind, part = match["foot"], match["kind"], match["part"] or ""
    unit, spellings = UNITS[kind]
    if not re.fullmatch(spellings, match["unit"]):
        raise InputError(f"{where}, column {title}: the unit must be {unit}. Export it again.")
    if kind == "total force" and not part:
        return _Channel(foot, kind, f"{foot}_force_total_n")
    if kind == "pressure" and part.isdecimal() and 0 <= (cell := int(part) - 1) < 16:
        name = f"{foot}_force_{MOTICON_16.sites[cell]}_n"
        return _Channel(foot, kind, name, CELL_AREAS_CM2[cell] * area_ratio)
    # Both insoles' axes are right-handed as they stand.
    if kind == "acceleration" and part.isalpha():
        return _Channel(foot, kind, f"{foot}_acc_{part}_m_s2")
    if kind == "angular" and part.isalpha():
        return _Channel(foot, kind, f"{foot}_gyr_{part}_deg_s")
    return None


def _is_usable(channel: _Channel, channels: Sequence[_Channel]) -> bool:
    kinds = [each.kind for each in channels if each.foot == channel.foot]
    if channel.kind == "pressure":
        # A few cells miss part of every stance, so the total is better.
        return kinds.count("pressure") >= len(CELL_AREAS_CM2) or "total force" not in kinds
    if channel.kind == "total force":
        return True
    return min(kinds.count("acceleration"), kinds.count(channel.kind)) >= len("xyz")


def _size_warnings(channels: Sequence[_Channel], size: int | None) -> list[str]:
    held = {(channel.foot, channel.kind) for channel in channels}
    unscaled = any((f, "pressure") in held and (f, "total force") not in held for f in FEET)
    if size == FITTED_SIZE or not unscaled:
        return []
    basis = f"size {size}'s cell areas" if size else f"the insole's size, as {FITTED_SIZE}"
    return [f"Forces rest on an estimate of {basis}. Export the total force for exact newtons."]
