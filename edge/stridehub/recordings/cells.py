"""A line to its cells, and a cell to its number, however a spreadsheet wrote them."""

import csv
import math
import re

DELIMITERS = ("\t", ";", ",", "|", " ")
NO_SAMPLE = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-"})
MAX_COLUMNS = 2000  # two 99-cell insoles need 200
MAX_MAGNITUDE = 1e19  # past any date in nanoseconds, and its square still fits a float
# "1,234.5" or "1.234,5": with both marks present, the last is the decimal one.
GROUPED = re.compile(r"[-+]?\d{1,3}(?P<group>[,.])\d{3}(?:(?P=group)\d{3})*(?!(?P=group))[,.]\d+")
# "1 234,5" as French spreadsheets save it, or the Swiss "1'234.5".
SPACED = re.compile(r"[-+\u2212]?\d{1,3}(?:[\xa0\u202f'\u2019]\d{3})+(?:[,.]\d+)?")
SPACED_CELL = re.compile(r'"[^"]{0,200}"(?!\S)|\S+')
UNICODE_MINUS = "\u2212"


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in SPACED_CELL.findall(line)]
    try:
        cells = next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, StopIteration):
        return []
    return [cell.strip() for cell in cells]


def parse_number(cell: str) -> float:
    """A cell's value, or NaN where it holds no sample. Raises ValueError."""
    if cell.lower() in NO_SAMPLE:
        return math.nan
    if grouped := GROUPED.fullmatch(cell):
        cell = cell.replace(grouped["group"], "")
    elif SPACED.fullmatch(cell):
        cell = re.sub(r"[\xa0\u202f'\u2019]", "", cell)
    value = float(cell.replace(",", ".").replace(UNICODE_MINUS, "-"))
    if abs(value) > MAX_MAGNITUDE:
        raise ValueError(cell)
    return value
