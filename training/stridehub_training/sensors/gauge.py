"""A file of force-gauge readings: a site, an ADC count and a force in each row."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.cells import parse_number
from stridehub.signals.blocks import GRAVITY_M_S2, Floats
from stridehub.signals.calibration import FULL_SCALE_COUNTS
from stridehub.signals.layouts import SITE_PATTERN
from stridehub_training.sensors.sheets import Parser, Sheet, plain_name

NEWTONS_A_UNIT = {
    "n|newtons?": 1.0,
    "kgf?|kilograms?": GRAVITY_M_S2,
    "gf?|grams?": GRAVITY_M_S2 / 1000,
    "lb[fs]?|pounds?": 0.45359237 * GRAVITY_M_S2,
}
SITE_COLUMN = "site|sensor|(site|sensor)_name"
COUNT_COLUMN = "adc|(adc_)?counts?|adc_(value|reading)|raw"
FOOT_COLUMN = "foot|side|shoe"
_FORCE = "force|load|weight|mass|gauge"
# A bare `n` is more often a row's number than a force.
FORCE_COLUMN = rf"({_FORCE})(_\w+)?|(?!n$)({'|'.join(NEWTONS_A_UNIT)})"


@dataclass(frozen=True)
class Readings:
    """One sensor's."""

    path: Path
    site: str
    counts: Floats  # of 10 bits
    force_n: Floats

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, site {self.site}: {problem}")


def read_gauge(path: Path, bits: int, report: Callable[[str], None]) -> list[Readings]:
    sheet = Sheet.open(
        path, (SITE_COLUMN, COUNT_COLUMN, FORCE_COLUMN), "site, count and force_n (or force_kg)"
    )
    force_column = sheet.column(FORCE_COLUMN)
    newtons_a_unit = _newtons_a_unit(sheet, sheet.titles[force_column])
    columns: dict[int, Parser] = {
        sheet.column(COUNT_COLUMN): partial(_parse_count, bits),
        force_column: parse_number,
    }
    _require_one_shoe(sheet)
    sites, rows = sheet.read(sheet.column(SITE_COLUMN), columns, report)
    whole = ~np.isnan(rows).any(axis=1)
    if not whole.any():
        raise sheet.error("no row has both a count and a force. Fill them in.")
    if not whole.all():
        report(f"Note: {path}: left out {np.sum(~whole)} row(s) with no count or no force.")
    names, (counts, force) = np.array(sites)[whole], rows[whole].T
    if np.median(force) < 0:  # some gauges show a push as negative
        force = -force
    found = []
    for site in dict.fromkeys(names.tolist()):
        own = names == site
        _check_sensor(path, site, counts[own], bits)
        scaled = counts[own] * (FULL_SCALE_COUNTS / (2**bits - 1))
        found.append(Readings(path, site, scaled, force[own] * newtons_a_unit))
    return found


def _parse_count(bits: int, cell: str) -> float:
    """`1,023` or `1.023` is in thousands where the ADC can count so high: no load gives 1."""
    if re.fullmatch(r"[1-9]\d?[.,]\d{3}", cell):
        whole = int(re.sub(r"[.,]", "", cell))
        if whole < 2**bits:
            return whole
    return parse_number(cell)


def _newtons_a_unit(sheet: Sheet, title: str) -> float:
    for unit, newtons in NEWTONS_A_UNIT.items():
        if re.fullmatch(rf"(\w+_)?({unit})", plain_name(title)):
            return newtons
    raise sheet.error(
        f"column {title!r} names no known unit. Call it force_n, force_kg, force_g or force_lb."
    )


def _require_one_shoe(sheet: Sheet) -> None:
    """Two shoes share their sites' names, so their readings would be fitted as one."""
    for column in sheet.columns(FOOT_COLUMN):
        shoes, _ = sheet.read(column, {}, lambda _: None)
        if len(set(shoes) - {""}) > 1:
            raise sheet.error(
                f"column {sheet.titles[column]!r} names more than one shoe. Give each its own file."
            )


def _check_sensor(path: Path, site: str, counts: Floats, bits: int) -> None:
    if not re.fullmatch(SITE_PATTERN, site):
        raise InputError(
            f"{path}, the row with count {counts[0]:g}: {site[:30]!r} is not a site. "
            "Name one in every row, with letters, digits and underscores."
        )
    if len(outside := counts[(counts < 0) | (counts >= 2**bits)]):
        raise InputError(
            f"{path}, site {site}: count {outside[0]:g} is outside 0 to {2**bits - 1}. "
            "Mend it, or give a finer ADC's --bits."
        )
