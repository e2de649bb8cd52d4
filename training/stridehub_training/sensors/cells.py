"""Exact positions of a dense insole's cells, from a table of `cell`, `x` and `y`."""

from collections.abc import Callable
from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.cells import parse_number
from stridehub.signals.blocks import Floats
from stridehub.signals.layouts import PEDAR_99, Layout, Sensor
from stridehub_training.sensors.sheets import Sheet

CELL_COLUMN, X_COLUMN, Y_COLUMN = "cell|site|sensor", "x(_[cm]?m)?", "y(_[cm]?m)?"


def positions(layout: Layout) -> Floats:
    """A row of x and y for each sensor; NaN where it has none."""
    return np.array([(sensor.x, sensor.y) for sensor in layout.sensors], dtype=np.float64)


def read_cells(path: Path, report: Callable[[str], None]) -> dict[str, tuple[float, float]]:
    """By the cell's name or number. Any unit will do: they are stretched to fill the foot."""
    sheet = Sheet.open(path, (CELL_COLUMN, X_COLUMN, Y_COLUMN), "cell, x and y")
    columns = {sheet.column(X_COLUMN): parse_number, sheet.column(Y_COLUMN): parse_number}
    names, places = sheet.read(sheet.column(CELL_COLUMN), columns, report)
    filled = [not np.isnan(place).all() for place in places]
    names, places = list(compress(names, filled)), places[filled]
    cells: dict[str, list[float]] = {}
    for name, place in zip(names, places, strict=True):
        if np.isnan(place).any() or cells.setdefault(name, place.tolist()) != place.tolist():
            raise InputError(f"{path}, cell {name[:30]!r}: needs one x and one y. Mend its row.")
    if not (cells and np.ptp(places, axis=0).all()):
        raise sheet.error("the cells cover no area. Give each one's x and y.")
    # The outermost centres lie half a cell inside the edge, as a Pedar's do.
    usual = positions(PEDAR_99)
    shares = (places - places.min(axis=0)) / np.ptp(places, axis=0)
    fitted = np.round(usual.min(axis=0) + shares * np.ptp(usual, axis=0), 3)
    return {name: (x, y) for name, (x, y) in zip(names, fitted.tolist(), strict=True)}


def with_cells(layout: Layout, path: Path, report: Callable[[str], None]) -> Layout:
    cells = read_cells(path, report)
    sensors = []
    for site in layout.sites:
        number = site[len(site.rstrip("0123456789")) :]
        if not (place := cells.get(site) or cells.get(number)):
            raise InputError(f"{path}: no row for cell {number or site}. Add one for every cell.")
        sensors.append(Sensor(site, *place))
    placed = replace(layout, sensors=tuple(sensors))
    if layout.lengthwise is not None:
        _require_same_way_round(path, positions(layout), positions(placed))
    return placed


def _require_same_way_round(path: Path, known: Floats, given: Floats) -> None:
    for axis, rule in enumerate(("x must grow to the foot's outside", "y must grow to the toes")):
        if np.cov(known[:, axis], given[:, axis])[0, 1] <= 0:
            raise InputError(f"{path}, column {'xy'[axis]}: {rule}. Change its sign.")
