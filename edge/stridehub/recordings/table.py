"""Lines of delimited text to arrays of numbers."""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.cells import MAX_MAGNITUDE, parse_number, split_cells
from stridehub.recordings.plain import read_plain
from stridehub.recordings.text import Text
from stridehub.signals.blocks import Floats

NUMBER_FORM = re.compile(r"[-+]?\d*(?:[.,](\d*))?([eE][-+]?\d)?.*")
LEAST_ALIKE_LINES = 100  # a writer that drops final zeros would have shown it by then
MOST_LINES_IN_A_CELL = 20


@dataclass(frozen=True)
class Table:
    path: Path
    delimiter: str
    names: Sequence[str]  # of every column in the file
    wanted: Sequence[int]  # the columns to read, in the order to return them
    coders: Mapping[int, Callable[[str], float]] = field(default_factory=dict)  # for text columns

    def read(
        self, lines: Iterable[str], first_number: int, row_count: int, warnings: list[str]
    ) -> Iterator[Floats]:
        """Yield the wanted columns, up to `row_count` rows at a time.

        An item of `lines` may hold many whole lines, which is faster.
        """
        return in_batches(self._read_chunks(Text(lines), first_number, warnings), row_count)

    def _read_chunks(self, text: Text, number: int, warnings: list[str]) -> Iterator[Floats]:
        before = ""
        while chunk := text.chunk():
            if not chunk.endswith("\n") and self._is_cut_in_last_cell(before + chunk):
                chunk = chunk[: chunk.rfind("\n") + 1]
                warnings.append(_cut_off(number + chunk.count("\n")))
            before = chunk
            if not chunk.strip():
                number += chunk.count("\n")
                continue
            rows = read_plain(chunk, self.delimiter, len(self.names), self.wanted, self.coders)
            if rows is None or (np.abs(rows) > MAX_MAGNITUDE).any():
                lines = list(self._join_quoted(io.StringIO(chunk), text))
                yield self._read_carefully(lines, number, warnings)
                number += len(lines)
            else:
                yield rows
                number += len(rows)

    def _is_cut_in_last_cell(self, text: str) -> bool:
        """That shows only where the rows before it all write their last number in one form."""
        lines = text.rsplit("\n", LEAST_ALIKE_LINES + 1)[1:]
        *earlier, last = [_form(split_cells(line, self.delimiter)) for line in lines] or [None]
        if len(earlier) < LEAST_ALIKE_LINES or len(set(earlier)) > 1 or not (last and earlier[0]):
            return False
        return last[0] == earlier[0][0] and last < earlier[0] and last[0] - 1 in self.wanted

    def _join_quoted(self, lines: Iterator[str], following: Text) -> Iterator[str]:
        """Rejoin a row that a quoted line break split. Blank lines keep the numbering."""
        open_quote = re.compile(rf'(?:^|{re.escape(self.delimiter)})"(?:[^"]|"")*$')
        for line in lines:
            taken = 0
            while line.count('"') % 2 and open_quote.search(line):
                more = next(lines, "") or following.line()
                if not more and not taken:
                    break  # the last line, cut off
                if not more or (taken := taken + 1) > MOST_LINES_IN_A_CELL:
                    raise InputError(
                        f"{self.path}: a quote is never closed in the row that starts "
                        f"{line[:20]!r}. Close or remove it."
                    )
                line = f"{line.rstrip()} {more}"
            yield line
            yield from "\n" * taken

    def _read_carefully(self, lines: list[str], first_number: int, warnings: list[str]) -> Floats:
        rows = []
        for number, line in enumerate(lines, first_number):
            cells = split_cells(line.rstrip("\x00\x1a"), self.delimiter)
            if not any(cells) or cells[0].startswith("#"):
                continue
            # A last line that stops short may have lost digits of the cell that it stops in.
            if not line.endswith("\n") and any(self.names[len(cells) :]) and cells[-1]:
                cells.pop()
            try:
                rows.append(self._parse_row(cells, number))
            except InputError:
                if cells and self._is_header(cells):
                    continue
                if line.endswith("\n"):
                    raise
                warnings.append(_cut_off(number))
        return np.array(rows, dtype=np.float64).reshape(-1, len(self.wanted))

    def _is_header(self, cells: list[str]) -> bool:
        """Files joined end to end repeat it."""
        return cells[0].lstrip("\ufeff").lower() == self.names[0].lower() != ""

    def _parse_row(self, cells: list[str], number: int) -> list[float]:
        if len(cells) <= max(self.wanted) or any(cells[len(self.names) :]):
            raise InputError(
                f"{self.path}, line {number}: {len(cells)} cells where {len(self.names)} were "
                "expected. Mend or delete that line."
            )
        row = []
        for column in self.wanted:
            try:
                row.append(self.coders.get(column, parse_number)(cells[column]))
            except ValueError:
                raise InputError(
                    f"{self.path}, line {number}, column {self.names[column]}: "
                    f"{cells[column][:30]!r} is not a usable number. Mend it or leave it empty."
                ) from None
        return row


def _form(cells: Sequence[str]) -> tuple[int, int, bool] | None:
    """A row's width, and its last number's decimals and whether it has an exponent."""
    match = NUMBER_FORM.fullmatch(cells[-1]) if cells else None
    return match and (len(cells), len(match[1] or ""), bool(match[2]))


def _cut_off(number: int) -> str:
    return f"Line {number}, the last, is cut off and was left out."


def in_batches(chunks: Iterable[Floats], row_count: int) -> Iterator[Floats]:
    """All but the last have `row_count` rows."""
    held: list[Floats] = []
    held_rows = 0
    for chunk in chunks:
        if not held_rows and len(chunk) == row_count:
            yield chunk
            continue
        held.append(chunk)
        held_rows += len(chunk)
        if held_rows >= row_count:
            rows = np.concatenate(held)
            whole = held_rows - held_rows % row_count
            held, held_rows = [rows[whole:]], held_rows - whole
            yield from (rows[start : start + row_count] for start in range(0, whole, row_count))
    if held_rows:
        yield np.concatenate(held)
