"""The recent samples of one foot's insole, or of one IMU."""

import numpy as np

from stridehub.signals.blocks import MAX_BRIDGED_GAP_S, Floats, ImuBlock, PressureBlock

# Timestamps are rounded on their way here, so a gap of exactly the limit must stay within it.
GAP_LIMIT_S = MAX_BRIDGED_GAP_S + 1e-4


class _Series:
    """Samples from a little in the past up to the newest."""

    def __init__(self, first_s: float) -> None:
        self.time_s: Floats = np.empty(0)
        self.first_s = first_s
        self.newest_s = -np.inf

    def between(self, start_s: float, end_s: float) -> slice:
        """The samples from `start_s` to `end_s`, both included."""
        return slice(
            int(self.time_s.searchsorted(start_s)),
            int(self.time_s.searchsorted(end_s, side="right")),
        )

    def _resampled(self, rows: Floats, grid_s: Floats) -> Floats | None:
        span = self.between(grid_s[0] - GAP_LIMIT_S, grid_s[-1])
        time_s = self.time_s[span]
        if len(time_s) < 2 or time_s[0] > grid_s[0] or grid_s[-1] - time_s[-1] > GAP_LIMIT_S:
            return None
        if (time_s[1:] - time_s[:-1]).max() > GAP_LIMIT_S:
            return None
        return interpolate_rows(grid_s, time_s, rows[span])


class Track(_Series):
    def __init__(self, first: PressureBlock) -> None:
        super().__init__(float(first.time_s[0]))
        self.foot = first.foot
        self.layout = first.layout
        self.calibrated = first.calibrated
        self.force: Floats = np.empty((0, len(first.layout.sensors)))
        self.load: Floats = np.empty(0)  # the sum of the sensors
        self.aligned = np.empty(0, dtype=np.bool_)

    def accepts(self, block: PressureBlock) -> bool:
        return block.layout == self.layout and block.calibrated == self.calibrated

    def append(self, block: PressureBlock, after_s: float) -> int:
        """Add the samples later than `after_s` and than the newest. Return how many were not."""
        first = int(block.time_s.searchsorted(max(after_s, self.newest_s), side="right"))
        if first < len(block.time_s):
            # numpy's order of adding, and so the last digit, depends on the memory order.
            force = np.ascontiguousarray(block.force[first:])
            self.time_s = np.concatenate([self.time_s, block.time_s[first:]])
            self.force = np.concatenate([self.force, force])
            self.load = np.concatenate([self.load, force.sum(axis=1)])
            self.aligned = np.concatenate([self.aligned, np.full(len(force), block.aligned)])
            self.newest_s = float(self.time_s[-1])
        return first

    def forget_before(self, time_s: float) -> None:
        first = self.time_s.searchsorted(time_s)
        self.time_s, self.force = self.time_s[first:], self.force[first:]
        self.load, self.aligned = self.load[first:], self.aligned[first:]

    def resampled(self, grid_s: Floats) -> Floats | None:
        """Forces on a grid, from samples up to its end. None if a gap lies under the grid."""
        return self._resampled(self.force, grid_s)


class ImuTrack(_Series):
    def __init__(self, first: ImuBlock) -> None:
        super().__init__(float(first.time_s[0]))
        self.has_gyroscope = first.gyr_deg_s is not None
        # Acceleration in m/s², then any rotation in degrees/s.
        self.motion: Floats = np.empty((0, 6 if self.has_gyroscope else 3))
        self.aligned = np.empty(0, dtype=np.bool_)

    def append(self, block: ImuBlock) -> None:
        first = int(block.time_s.searchsorted(self.newest_s, side="right"))
        if first < len(block.time_s):
            parts = [each for each in (block.acc_m_s2, block.gyr_deg_s) if each is not None]
            motion = np.concatenate(parts, axis=1)[first:]
            self.time_s = np.concatenate([self.time_s, block.time_s[first:]])
            self.motion = np.concatenate([self.motion, motion])
            self.aligned = np.concatenate([self.aligned, np.full(len(motion), block.aligned)])
            self.newest_s = float(self.time_s[-1])

    def forget_before(self, time_s: float) -> None:
        first = self.time_s.searchsorted(time_s)
        self.time_s, self.motion = self.time_s[first:], self.motion[first:]
        self.aligned = self.aligned[first:]

    def resampled_acc(self, grid_s: Floats) -> Floats | None:
        return self._resampled(self.motion[:, :3], grid_s)


def interpolate_rows(grid_s: Floats, time_s: Floats, rows: Floats) -> Floats:
    """`numpy.interp` for every column at once. Needs two rows or more."""
    position = np.interp(grid_s, time_s, np.arange(len(time_s)))
    before = np.minimum(position.astype(np.intp), len(time_s) - 2)
    share = (position - before)[:, None]
    result: Floats = rows.take(before, 0) * (1 - share) + rows.take(before + 1, 0) * share
    return result
