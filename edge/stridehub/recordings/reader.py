"""A recording, in any format that we know, to blocks of samples. Every command reads through it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.assembly import Assembler
from stridehub.recordings.formats.native import RECORDING_FORMAT_VERSION
from stridehub.recordings.labels import Labels
from stridehub.recordings.opening import open_rows
from stridehub.recordings.options import AS_FOUND, ReadOptions
from stridehub.recordings.table import in_batches
from stridehub.recordings.units import ImuUnits
from stridehub.signals.blocks import Block, Floats

BLOCK_ROWS = 15_000  # the analysis costs less in large batches
NARROW_COLUMNS = 32  # a wider file's batches shrink to hold as many cells: about 4 MB
SMALL_BATCH_ROWS = 1000  # small enough at any width
MARK_COLUMNS = ("simulated", "format_version")
TEXT_COLUMNS = ("label", "left_layout", "right_layout")
MOST_NAMED_COLUMNS = 12


class Recording:
    """An open recording, to be read once. Warnings and the time span are final after that."""

    def __init__(self, path: Path, options: ReadOptions = AS_FOUND, labelled: bool = False) -> None:
        self.path, self._options = path, options
        self.warnings: list[str] = []
        self.simulated = False
        self.start_s: float | None = None
        self.end_s = -np.inf

        self._table = open_rows(path, options, self.warnings)
        header = self._table.header
        self.warnings += header.warnings
        self.labels = Labels() if labelled and "label" in header.names else None
        self.devices = Assembler(str(path), header.names, header.layouts, header.scale_to_total)
        self._columns = self._choose_columns()

    @property
    def duration_s(self) -> float:
        return 0.0 if self.start_s is None else self.end_s - self.start_s

    def batches(self, row_count: int = BLOCK_ROWS) -> Iterator[list[Block]]:
        """Yield the blocks of all streams together, one stretch of time after another."""
        for rows in in_batches(self._rows(), self._fitting(row_count)):
            self.start_s = float(rows[0, 0]) if self.start_s is None else self.start_s
            self.end_s = float(rows[-1, 0])
            self._read_marks(rows)
            yield self.devices.blocks(rows)
        if self.start_s is None:
            raise InputError(f"{self.path}: no rows of samples. Check that it was saved whole.")
        self.warnings += self.devices.losses()
        self.warnings[:] = dict.fromkeys(self.warnings)  # a zip's tables may share a fault

    def _fitting(self, row_count: int) -> int:
        return min(
            row_count, max(row_count * NARROW_COLUMNS // len(self._columns), SMALL_BATCH_ROWS)
        )

    def _rows(self) -> Iterator[Floats]:
        """In our units, and in batches of a fixed size, so that nothing depends on the caller's."""
        header, options = self._table.header, self._options
        scales = [header.scales.get(name, 1.0) for name in self._columns]
        spans = {imu.place: self.devices.span(imu.acc + imu.gyr) for imu in self.devices.imus}
        imus = [
            ImuUnits(self.path, place, span, header.units, options) for place, span in spans.items()
        ]
        coders = {"label": self.labels.code} if self.labels else {}
        progress = options.progress or (lambda _path, _share: None)
        try:
            for rows in self._table.rows(self._columns, coders, self._fitting(BLOCK_ROWS)):
                if header.scales:
                    rows *= scales
                for imu in imus:
                    imu.convert(rows)
                yield rows
                if (share := self._table.source.share_read) < 1:
                    progress(self.path, share)
        finally:
            progress(self.path, 1.0)
        self.warnings += [note for imu in imus for note in imu.notes()]

    def _choose_columns(self) -> list[str]:
        names = self._table.header.names
        chosen = [*self.devices.columns, *(name for name in MARK_COLUMNS if name in names)]
        if self.labels:
            chosen.append("label")
        for name in chosen:
            if names.count(name) > 1:
                raise InputError(f"{self.path}, header: {name} appears twice. Remove one.")
        known = {*chosen, *TEXT_COLUMNS, ""}
        if unknown := [n for n in names if n not in known and "_force_total_" not in n]:
            more = "..." if len(unknown) > MOST_NAMED_COLUMNS else "."
            named = ", ".join(unknown[:MOST_NAMED_COLUMNS])
            self.warnings.append(f"Columns not understood, and left out: {named}{more}")
        return chosen

    def _read_marks(self, rows: Floats) -> None:
        def column(name: str) -> Floats:
            return rows[:, self._columns.index(name)] if name in self._columns else np.empty(0)

        if self.labels:
            self.labels.add(rows[:, 0], column("label"))
        self.simulated |= bool((column("simulated") > 0).any())
        if (column("format_version") > RECORDING_FORMAT_VERSION).any():
            raise InputError(
                f"{self.path}, column format_version: made by a newer release. Upgrade stridehub."
            )
