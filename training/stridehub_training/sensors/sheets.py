"""Small tables that people keep in a spreadsheet: one column of names, the others numbers."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from stridehub.errors import InputError
from stridehub.recordings.cells import DELIMITERS, split_cells
from stridehub.recordings.table import Table
from stridehub.recordings.text import HEADER_SEARCH_LINES, read_lines
from stridehub.signals.blocks import Floats

MOST_ROWS = 100_000  # a gauge that logs ten times a second fills it in nearly three hours

Parser = Callable[[str], float]


def plain_name(cell: str) -> str:
    """`Force (N)` is `force_n`."""
    return re.sub(r"[\W_]+", "_", cell.lower()).strip("_")


@dataclass(frozen=True)
class Sheet:
    path: Path
    header_line: int
    delimiter: str
    titles: Sequence[str]

    @classmethod
    def open(cls, path: Path, patterns: Sequence[str], example: str) -> "Sheet":
        """The header is the line that names the most of `patterns`."""
        head = islice(read_lines(path, []), HEADER_SEARCH_LINES)
        sheets = [
            cls(path, number, delimiter, split_cells(line, delimiter))
            for number, line in enumerate(head, 1)
            for delimiter in DELIMITERS
        ]

        def named(sheet: Sheet) -> int:
            return sum(bool(sheet.columns(pattern)) for pattern in patterns)

        best = max(sheets, key=named, default=None)
        if best is None or named(best) < len(patterns):
            line = best.header_line if best else 1
            raise InputError(f"{path}, line {line}: no usable header. Name the columns {example}.")
        return best

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.header_line}: {problem}")

    def columns(self, pattern: str) -> list[int]:
        return [n for n, name in enumerate(self.titles) if re.fullmatch(pattern, plain_name(name))]

    def column(self, pattern: str) -> int:
        first, *others = self.columns(pattern)
        if others:
            raise self.error(
                f"columns {self.titles[first]!r} and {self.titles[others[0]]!r} hold the same "
                "thing. Keep one."
            )
        return first

    def read(
        self, name_column: int, columns: Mapping[int, Parser], report: Callable[[str], None]
    ) -> tuple[list[str], Floats]:
        """Each row's name, in lower case, and its numbers."""
        codes: dict[str, int] = {}

        def code(cell: str) -> float:
            name = re.sub(r"^(\d+)[.,]0+$", r"\1", cell)  # a spreadsheet's 12.0
            return codes.setdefault("_".join(name.lower().split()), len(codes))

        warnings: list[str] = []
        wanted = [*columns, name_column]
        table = Table(
            self.path, self.delimiter, self.titles, wanted, {**columns, name_column: code}
        )
        lines = islice(read_lines(self.path, warnings), self.header_line, None)
        rows = next(table.read(lines, self.header_line + 1, MOST_ROWS + 1, warnings), None)
        if rows is None:
            raise self.error("no rows follow the header. Check that it was saved whole.")
        if len(rows) > MOST_ROWS:
            raise InputError(f"{self.path}: more than {MOST_ROWS:,} rows. Check the path.")
        for warning in warnings:
            report(f"Note: {self.path}: {warning}")
        names = list(codes)
        return [names[int(each)] for each in rows[:, -1]], rows[:, :-1]
