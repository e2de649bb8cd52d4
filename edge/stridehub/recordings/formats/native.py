"""Our own CSV, in its own units or in others that its header names."""

import re

from stridehub.documents import parse_json
from stridehub.errors import InputError
from stridehub.recordings.cells import split_cells
from stridehub.recordings.formats.header import Candidate, Header
from stridehub.recordings.formats.unit_names import (
    ACC_SPELLINGS,
    GYR_SPELLINGS,
    TIME_SPELLINGS,
    unit_named,
)
from stridehub.signals.blocks import FEET, PLACES, Foot
from stridehub.signals.layouts import Layout, parse_layout

RECORDING_FORMAT_VERSION = 1  # a file with no `format_version` column is version 1
TIME_NAME = re.compile(r"(?:date_?time|time_?stamp|time)(.*)")
AXIS_NAME = re.compile(r"((?:left|right|belt)_(acc|gyr))_([xyz])((?![a-z]).*)")
SIGNAL_NAME = re.compile(r"(left|right|belt)_(force|acc|gyr)_")
OWN_UNITS = {"acc": ("m_s2", ACC_SPELLINGS), "gyr": ("deg_s", GYR_SPELLINGS)}


def recognise(line: Candidate) -> Header | None:
    if not any(title.startswith(PLACES) for title in line.plain):
        return None
    names = [re.sub(r"[\s-]+(?!\d)|\s+", "_", cell.lower()) for cell in line.cells]
    is_ours = "time_s" in names or any(map(SIGNAL_NAME.match, names))
    if not is_ours or (time_unit := _name_time(names)) is None:
        return None
    units = time_unit | _name_axes(line, names)
    layouts, warnings = _layouts(line, names)
    return Header(
        line.delimiter,
        tuple(names),
        line.offset + 1,
        titles=line.cells,
        units=units,
        layouts=layouts,
        warnings=warnings,
    )


def _name_time(names: list[str]) -> dict[str, str | None] | None:
    """Rename the time's column, and give its unit unless it is ours. None if there is none."""
    if "time_s" in names:
        return {}
    rests = {n: match[1] for n, name in enumerate(names) if (match := TIME_NAME.fullmatch(name))}
    units = {n: unit_named(rest, TIME_SPELLINGS) for n, rest in rests.items()}
    usable = [n for n in rests if units[n]] + [n for n in rests if not rests[n]]
    if not usable:
        return None
    names[usable[0]] = "time_s"
    return {"time": units[usable[0]]}


def _name_axes(line: Candidate, names: list[str]) -> dict[str, str | None]:
    """Rename the IMUs' columns, and give their units. Beside our own units, others stay unread."""
    units: dict[str, str | None] = {}
    original = set(names)
    for column, name in enumerate(names):
        if not (match := AXIS_NAME.fullmatch(name)):
            continue
        signal, kind, axis, rest = match.groups()
        own_unit, spellings = OWN_UNITS[kind]
        own_name, unit = f"{signal}_{axis}_{own_unit}", unit_named(rest, spellings)
        if (unit or not rest) and (name == own_name or own_name not in original):
            names[column] = own_name
            if units.setdefault(signal, unit) != unit:
                raise InputError(
                    f"{line.where}, column {line.cells[column]}: its unit is not that of the "
                    "other axes. Give all three in one."
                )
    return units


def _layouts(line: Candidate, names: list[str]) -> tuple[dict[Foot, Layout], tuple[str, ...]]:
    layouts, warnings = {}, []
    for foot in FEET:
        if (name := f"{foot}_layout") not in names:
            continue
        column = names.index(name)
        rows = (split_cells(text, line.delimiter) for text in line.head[line.offset + 1 :])
        if text := next((row[column] for row in rows if len(row) > column and row[column]), None):
            layouts[foot] = parse_layout(parse_json(text, f"{line.path}, column {name}"))
        else:
            warnings.append(f"The first row of {name} is empty, so the sensors' places are lost.")
    return layouts, tuple(warnings)
