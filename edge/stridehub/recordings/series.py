"""One table of a recording: its header, then its rows in seconds and in order."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain

from stridehub.recordings.cells import split_cells
from stridehub.recordings.clock_times import CLOCK_TIME, ClockTimes
from stridehub.recordings.formats import find_header
from stridehub.recordings.options import ReadOptions
from stridehub.recordings.order import in_order
from stridehub.recordings.sources import Source
from stridehub.recordings.table import Table
from stridehub.recordings.text import Text, read_chunks
from stridehub.recordings.times import Origin, TimeColumn, in_seconds, spread_out
from stridehub.signals.blocks import Floats

Coders = Mapping[str, Callable[[str], float]]  # for text columns, by name


class Series:
    def __init__(
        self, source: Source, options: ReadOptions, origin: Origin, warnings: list[str]
    ) -> None:
        self.source, self.path = source, source.path
        self._options, self._origin, self._warnings = options, origin, warnings
        self._text = Text(read_chunks(source, warnings))
        head = self._text.head()
        self.header = find_header(self.path, head)
        self._head = head[self.header.data_offset :] + self._text.head()

    @property
    def first_times(self) -> list[str]:
        column = self.header.names.index("time_s")
        rows = (split_cells(line, self.header.delimiter) for line in self._head)
        return [row[column] for row in rows if len(row) > column and row[column]]

    def rows(self, columns: Sequence[str], coders: Coders, row_count: int) -> Iterator[Floats]:
        """The first of `columns` is `time_s`."""
        header, warnings = self.header, self._warnings
        titles, wanted = header.titles or header.names, [header.names.index(n) for n in columns]
        is_clock = any(CLOCK_TIME.fullmatch(each.lower()) for each in self.first_times)
        clock = ClockTimes() if is_clock else None
        coders = {**coders, "time_s": clock.parse} if clock else coders
        by_column = {header.names.index(name): coder for name, coder in coders.items()}
        table = Table(self.path, header.delimiter, titles, wanted, by_column)
        lines = chain(self._head, iter(self._text.chunk, ""))
        time_column = TimeColumn(
            f"{self.path}, column {titles[wanted[0]]}",
            header.units.get("time", "s"),
            self._options.time_unit,
            own_axis="time" not in header.units,
            clock=clock,
            origin=self._origin,
        )
        rows = table.read(lines, header.data_offset + 1, row_count, warnings)
        return in_order(spread_out(in_seconds(rows, time_column, warnings), warnings), warnings)
