"""The Python API: analyse a recording, or samples as they come. See docs/python.md.

These names are stable. Every other module of the package is internal.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stridehub.analysis.result import list_events, to_json
from stridehub.analysis.stream import Analysers
from stridehub.analysis.whole_file import analyse_file
from stridehub.errors import InputError
from stridehub.gait.instability import Scoring
from stridehub.inference.models import clearance_model, load_models
from stridehub.recordings.assembly import Assembler
from stridehub.recordings.cells import MAX_MAGNITUDE
from stridehub.recordings.options import ReadOptions
from stridehub.recordings.times import MOST_TIME_S
from stridehub.signals.blocks import Floats

__all__ = ["InputError", "Stream", "analyze"]

Found = dict[str, list[dict[str, Any]]]


def analyze(
    path: str | os.PathLike[str],
    *,
    models: str | os.PathLike[str] | None = None,
    weights: Mapping[str, float] | None = None,
    time_unit: str | None = None,
    acc_unit: str | None = None,
    gyr_unit: str | None = None,
    phone: str | None = None,
) -> dict[str, Any]:
    """What `stridehub analyze --json` prints, with the flags of the same names."""
    options = ReadOptions(time_unit, acc_unit, gyr_unit, phone)
    loaded = [] if models is None else load_models(Path(models))
    return to_json(analyse_file(Path(path), Scoring.checked(weights), loaded, options=options))


class Stream:
    """One wearer's samples in; strides, steps and walks out, as soon as each is known.

    `columns` are named as in our CSV, and are in its units.
    """

    def __init__(self, columns: Iterable[str]) -> None:
        self._names = list(columns)
        self._devices = Assembler("The stream", self._names, {}, scale_to_total=False)
        if odd := _odd_names(self._names, self._devices.columns):
            raise InputError(
                f"The stream's column {odd[0]!r} is missing, repeated or not understood. "
                "Name each once, as in our CSV."
            )
        self._order = [self._names.index(name) for name in self._devices.columns]
        clearance = clearance_model([]).estimate if self._devices.imu_feet else None
        self._analysers = Analysers(self._devices, (), clearance)
        self._newest_s = -np.inf

    def push(self, rows: ArrayLike) -> Found:
        """Take one row or many, in rising time. NaN is no sample. Refused rows change nothing."""
        checked = self._checked(rows)
        if len(checked):
            self._newest_s = checked[-1, 0]
        return list_events(self._analysers.push(self._devices.blocks(checked)))

    def finish(self) -> Found:
        """The samples have stopped: give what is left. Later ones may start from any time."""
        self._newest_s = -np.inf
        return list_events(self._analysers.flush())

    def _checked(self, rows: ArrayLike) -> Floats:
        try:
            table = np.array(rows, dtype=np.float64, ndmin=2)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                "The rows are not a table of numbers. Use NaN for no sample."
            ) from None
        if not table.size:
            return np.empty((0, len(self._order)))
        if table.shape[1:] != (len(self._names),):
            raise InputError(f"Each row needs {len(self._names)} numbers, one for each column.")
        table = table[:, self._order]
        if (np.abs(table) > MAX_MAGNITUDE).any() or not (np.abs(table[:, 0]) <= MOST_TIME_S).all():
            raise InputError("A row has no time, or a value too large to be real. Leave it out.")
        if not (np.diff(table[:, 0], prepend=self._newest_s) > 0).all():
            raise InputError("time_s must rise. If the clock starts again, call finish() first.")
        return table


def _odd_names(given: Sequence[str], used: Sequence[str]) -> list[str]:
    """A foot's total may stand unused beside its parts."""
    strange = [name for name in given if name not in used and "_force_total_" not in name]
    return strange + [name for name in used if given.count(name) != 1]
