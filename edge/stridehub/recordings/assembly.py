"""Rows with the columns of our CSV to blocks of samples."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.columns import ImuColumns, InsoleColumns, imu_columns, insole_columns
from stridehub.signals.blocks import FEET, Block, Floats, Foot, ImuBlock, PressureBlock
from stridehub.signals.layouts import Layout


class Assembler:
    """Its rows hold `columns`, in that order, and then any others."""

    def __init__(
        self, where: str, names: Sequence[str], layouts: Mapping[Foot, Layout], scale_to_total: bool
    ) -> None:
        self.insoles = insole_columns(where, names, layouts)
        self.imus = imu_columns(where, names)
        signals = [name for insole in self.insoles for name in insole.names]
        signals += [name for imu in self.imus for name in imu.acc + imu.gyr]
        if not signals:
            raise InputError(
                f"{where}, header: no column of forces or accelerations. Name them like "
                "left_force_heel_n or left_acc_x_m_s2."
            )
        totals = [f"{insole.foot}_force_total_n" for insole in self.insoles if scale_to_total]
        self._totals = [name for name in totals if name in names and name not in signals]
        self.columns = ["time_s", *signals, *self._totals]
        self._held_cell_count = self._partial_count = 0
        self._held_force: dict[Foot, Floats] = {}

    @property
    def imu_feet(self) -> list[Foot]:
        """Those whose motion can be followed, which takes a gyroscope."""
        return [foot for foot in FEET if any(i.place == foot and i.gyr for i in self.imus)]

    @property
    def has_belt(self) -> bool:
        return any(imu.place == "belt" for imu in self.imus)

    def span(self, names: Sequence[str]) -> slice:
        """Of one insole's or IMU's columns."""
        first = self.columns.index(names[0])
        return slice(first, first + len(names))

    def blocks(self, rows: Floats) -> list[Block]:
        blocks: list[Block] = [self._pressure(rows, insole) for insole in self.insoles]
        blocks += [self._imu(rows, imu) for imu in self.imus]
        return [block for block in blocks if len(block.time_s)]

    def losses(self) -> Iterator[str]:
        if self._held_cell_count:
            yield f"{self._held_cell_count} empty force cell(s) took their sensor's previous value."
        if self._partial_count:
            yield f"Left out {self._partial_count} IMU sample(s) that lacked an axis."

    def _pressure(self, rows: Floats, insole: InsoleColumns) -> PressureBlock:
        force = rows[:, self.span(insole.names)]
        sampled = ~np.isnan(force).all(axis=1)
        force = self._hold_empty_cells(force[sampled], insole.foot)
        if (total := f"{insole.foot}_force_total_n") in self._totals:
            force = _scaled_to_total(force, rows[sampled, self.columns.index(total)])
        return PressureBlock(insole.foot, insole.layout, rows[sampled, 0], force, insole.calibrated)

    def _hold_empty_cells(self, force: Floats, foot: Foot) -> Floats:
        """A sensor with no sample keeps its last value: a zero would look like a step."""
        empty = np.isnan(force)
        if empty.any():
            self._held_cell_count += int(empty.sum())
            padded = np.vstack([self._held_force.get(foot, np.zeros(force.shape[1])), force])
            source_row = np.where(empty, 0, np.arange(1, len(padded))[:, None])
            force = np.take_along_axis(padded, np.maximum.accumulate(source_row, axis=0), axis=0)
        if len(force):
            self._held_force[foot] = force[-1]
        return force

    def _imu(self, rows: Floats, imu: ImuColumns) -> ImuBlock:
        time_s, values = rows[:, 0].copy(), rows[:, self.span(imu.acc + imu.gyr)].copy()
        if (empty := np.isnan(values)).any():
            if imu.place == "belt":  # its gyroscope is optional, and 0 stands for none
                values[empty[:, 3:].any(axis=1), 3:] = 0
            sampled = ~np.isnan(values).any(axis=1)
            self._partial_count += int((~sampled & ~empty[:, :3].all(axis=1)).sum())
            time_s, values = time_s[sampled], values[sampled]
        return ImuBlock(imu.place, time_s, values[:, :3], values[:, 3:] if imu.gyr else None)


def _scaled_to_total(force: Floats, total_n: Floats) -> Floats:
    """Row by row, so that no value depends on where a batch ends. A row with no total stays."""
    sum_n = force.sum(axis=1)
    usable = (sum_n > 1e-9) & (total_n >= 0)
    scaled: Floats = (
        force * np.divide(total_n, sum_n, out=np.ones_like(sum_n), where=usable)[:, None]
    )
    return scaled
