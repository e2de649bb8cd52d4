"""Novel's Pedar export (.asc): notes, then the time and each cell's pressure, left insole first."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from stridehub.errors import InputError
from stridehub.recordings.formats.header import Candidate, Header
from stridehub.signals.blocks import FEET, Foot
from stridehub.signals.layouts import PEDAR_99

CELL_COUNT = len(PEDAR_99.sensors)
# An insole's cells are alike in area to within 4%. Sizes are letters, two European sizes apart.
SIZES, KNOWN_SIZE, CELL_AREA_MM2 = "rstuvwxyz", "y", 193.0
AREA_RATIO_A_SIZE = 1.09  # an estimate: two European sizes add about 5% in length, less in width
AREA_RATIO_OF_WIDE = 1.1  # an estimate, too
KPA_A_UNIT = {"kpa": 1.0, "mpa": 1000.0, "n/cm": 10.0, "psi": 6.894757, "mmhg": 0.133322}

TIME_TITLE = re.compile(r"time ?[\[(]secs?[\])]")
SIZE_NOTE = re.compile(rf"sensor type\W+([{SIZES}])([ws]?)\b")
UNIT_NOTE = re.compile(r"pressure values in\W+([a-z/]+)")
MASK_NOTE = re.compile(r"(left|right) insole\W+\d")
SERIAL_NOTE = re.compile(r"-\d+([lr])\b")  # each insole's serial number ends in its side


def recognise(line: Candidate) -> Header | None:
    path, where, plain = line.path, line.where, line.plain
    cells = {column: int(title) for column, title in enumerate(plain) if _is_number(title)}
    if not (cells and any(TIME_TITLE.fullmatch(title) for title in plain)):
        return None
    notes = [" ".join(note.lower().split()) for note in line.head[: line.offset]]
    warnings: list[str] = []
    insoles = _split_insoles(where, cells)
    feet = FEET if len(insoles) == len(FEET) else (_only_foot(where, notes, len(cells), warnings),)
    forces = {
        column: f"{foot}_force_{PEDAR_99.sites[(cells[column] - 1) % CELL_COUNT]}_n"
        for foot, columns in zip(feet, insoles, strict=True)
        for column in columns
    }
    names = (
        forces.get(column, "time_s" if TIME_TITLE.fullmatch(title) else title)
        for column, title in enumerate(plain)
    )
    newtons_a_unit = _kpa_a_unit(path, notes, warnings) * _cell_area_mm2(notes, warnings) / 1000
    return Header(
        line.delimiter,
        tuple(names),
        line.offset + 1,
        titles=line.cells,
        scales=dict.fromkeys(forces.values(), newtons_a_unit),
        warnings=tuple(warnings),
    )


def _is_number(title: str) -> bool:
    return bool(re.fullmatch(r"[1-9][0-9]{0,3}", title))


def _split_insoles(where: str, cells: dict[int, int]) -> list[list[int]]:
    """Each insole's columns. Its numbers start again, or go on from 100, for the second."""
    numbers = [(number - 1) % CELL_COUNT for number in cells.values()]
    starts = [at for at in range(1, len(numbers)) if numbers[at] <= numbers[at - 1]]
    if len(starts) >= len(FEET) or max(cells.values()) > len(FEET) * CELL_COUNT:
        raise InputError(
            f"{where}: the columns are not a Pedar's cells 1 to {CELL_COUNT} in order, left and "
            "then right, so the feet cannot be told apart. Export it again."
        )
    return [list(cells)[start:end] for start, end in pairwise([0, *starts, len(cells)])]


def _only_foot(where: str, notes: Sequence[str], cell_count: int, warnings: list[str]) -> Foot:
    masked = {match[1] for note in notes for match in MASK_NOTE.finditer(note)}
    serials = {
        side for note in notes if "sensor type" in note for side in SERIAL_NOTE.findall(note)
    }
    if not masked and cell_count != CELL_COUNT:  # Novel's seat and hand mats export alike
        raise InputError(
            f"{where}: {cell_count} cells, where a Pedar insole has {CELL_COUNT}. "
            "Export an insole's recording with every cell."
        )
    for named in ([f for f in FEET if f in masked], [f for f in FEET if f[0] in serials]):
        if len(named) == 1:
            return named[0]
    warnings.append(
        "The file does not say which foot its one insole is, so it is read as the left. "
        "For the right, keep only the line 'right insole: 1,2,3' of the mask definition."
    )
    return "left"


def _kpa_a_unit(path: Path, notes: Sequence[str], warnings: list[str]) -> float:
    for number, note in enumerate(notes, 1):
        if match := UNIT_NOTE.search(note):
            if match[1] not in KPA_A_UNIT:
                raise InputError(
                    f"{path}, line {number}: the unit {match[1]!r} is unknown. Export it in kPa."
                )
            return KPA_A_UNIT[match[1]]
    warnings.append("The file names no unit of pressure, so it is read as kPa.")
    return 1.0


def _cell_area_mm2(notes: Sequence[str], warnings: list[str]) -> float:
    match = next(filter(None, map(SIZE_NOTE.search, notes)), None)
    size, wide = (match[1], match[2] == "w") if match else (KNOWN_SIZE, False)
    if not match or size != KNOWN_SIZE or wide:
        basis = (
            f"size {(match[1] + match[2]).upper()}'s cell areas"
            if match
            else f"the insole's size, as {KNOWN_SIZE.upper()}"
        )
        warnings.append(f"Forces rest on an estimate of {basis}. Timings do not.")
    sizes_up = SIZES.index(size) - SIZES.index(KNOWN_SIZE)
    return CELL_AREA_MM2 * AREA_RATIO_A_SIZE**sizes_up * (AREA_RATIO_OF_WIDE if wide else 1.0)
