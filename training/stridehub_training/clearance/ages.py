"""Split subjects into two age groups, as the paper does."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from stridehub.documents import read_text
from stridehub.errors import InputError
from stridehub.recordings.cells import DELIMITERS, parse_number, split_cells
from stridehub_training.clearance.walks import Source

AGE_COLUMNS = ("age_years", "age")
OLDEST_YEARS = 125


def age_groups(sources: Sequence[Source], path: Path, split_years: int) -> dict[str, list[Source]]:
    ages = read_ages(path)
    younger, older = f"under-{split_years}", f"{split_years}-and-over"
    groups: dict[str, list[Source]] = {younger: [], older: []}
    for source in sources:
        if source.subject not in ages:
            raise InputError(
                f"{path}: no age for {source.subject!r}, the subject of {source.markers.name}. "
                "Add a row for them."
            )
        groups[younger if ages[source.subject] < split_years else older].append(source)
    return groups


def read_ages(path: Path) -> dict[str, float]:
    lines = read_text(path).split("\n")
    offset, delimiter, names = _find_header(path, lines)
    age_column = next(names.index(name) for name in AGE_COLUMNS if name in names)
    ages: dict[str, float] = {}
    for number, line in enumerate(lines[offset:], offset + 1):
        cells = split_cells(line.strip("\x00\x1a"), delimiter) + [""] * len(names)
        subject, cell = cells[names.index("subject")].casefold(), cells[age_column]
        if not subject or subject == "subject" or line.startswith("#"):
            continue
        try:
            age = parse_number(cell)
        except ValueError:
            age = math.inf
        if math.isnan(age):  # it matters only if they have a walk
            continue
        if not 0 < age <= OLDEST_YEARS:
            raise InputError(f"{path}, line {number}: {cell[:30]!r} is no age. Give it in years.")
        if ages.setdefault(subject, age) != age:
            raise InputError(f"{path}, line {number}: a second age for {subject!r}. Keep one.")
    return ages


def _find_header(path: Path, lines: Sequence[str]) -> tuple[int, str, list[str]]:
    for offset, line in enumerate(lines, 1):
        for delimiter in DELIMITERS:
            names = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in split_cells(line, delimiter)]
            if "subject" in names and set(AGE_COLUMNS) & set(names):
                return offset, delimiter, names
    raise InputError(f"{path}, line 1: no header. Name the columns subject and age_years.")
