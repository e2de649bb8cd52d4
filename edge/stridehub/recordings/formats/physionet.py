"""PhysioNet's insole text: 19 numbers a row, and no names."""

import re
from collections.abc import Sequence

from stridehub.recordings.cells import parse_number, split_cells
from stridehub.recordings.formats.header import Candidate, Header
from stridehub.signals.blocks import FEET
from stridehub.signals.layouts import PHYSIONET_8

NAMES = (
    "time_s",
    *(f"{foot}_force_{site}_n" for foot in FEET for site in PHYSIONET_8.sites),
    "left_force_total_n",
    "right_force_total_n",
)
TOTAL_TOLERANCE_N = 2.0  # the totals are sums of unrounded values


def recognise(line: Candidate) -> Header | None:
    if not _is_row(line.cells):
        return None
    head, offset, delimiter = line.head, line.offset, line.delimiter
    # A damaged first row is no title: let the table's reader report it.
    while offset and _is_mostly_numbers(split_cells(head[offset - 1], delimiter)):
        offset -= 1
    return Header(delimiter, NAMES, offset)


def _is_mostly_numbers(cells: list[str]) -> bool:
    numbers = [cell for cell in cells if re.fullmatch(r"[-+]?[\d.,]+", cell)]
    return len(numbers) > len(NAMES) / 2


def _is_row(cells: Sequence[str]) -> bool:
    if len(cells) < len(NAMES) or any(cells[len(NAMES) :]):
        return False
    try:
        row = [parse_number(cell) for cell in cells]
    except ValueError:
        return False
    # The totals tell this format from any other table that happens to be as wide.
    return (
        abs(sum(row[1:9]) - row[17]) < TOTAL_TOLERANCE_N
        and abs(sum(row[9:17]) - row[18]) < TOTAL_TOLERANCE_N
    )
