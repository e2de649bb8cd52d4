"""The gait-class model's inputs, for one foot at a time. Training calls this same code.

Sazonov and others use one instant's pressures and the heel's lagged acceleration, for one person.
To carry over to others, pressures are divided by the load that the foot bears, and the shape of
its latest stride is added. That also tells the gaits apart where there is no accelerometer.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stridehub.gait.standing import bearing_feet, is_still
from stridehub.signals.blocks import GRAVITY_M_S2, Floats, Foot
from stridehub.signals.moment import TICK_S, Moment, StrideShape
from stridehub.signals.track import ImuTrack

FRAME_S = 0.04  # the paper's 25 Hz
FRAMES_A_TICK = round(TICK_S / FRAME_S)
LAGS, FRAMES_A_LAG = 8, 5  # 0.2 s apart
ACC_READINGS_A_FRAME = 4  # averaged, as on the paper's shoe: an impact is briefer than a frame
ACCELERATION_COUNT = 2 * (1 + LAGS)
CENTRE_COUNT = 3

_WINDOW_FRAMES = LAGS * FRAMES_A_LAG + FRAMES_A_TICK
_OFFSETS_S = np.arange(1 - _WINDOW_FRAMES, 1) * FRAME_S
_ACC_OFFSETS_S = np.arange(1 - _WINDOW_FRAMES * ACC_READINGS_A_FRAME, 1) * (
    FRAME_S / ACC_READINGS_A_FRAME
)
_LAGGED = np.arange(-FRAMES_A_TICK, 0)[:, None] - FRAMES_A_LAG * np.arange(1 + LAGS)

# How far each of `FootView.outline` may lie outside a class's training data.
SENSOR_SHARE_MARGIN = 0.12
SWING_SHARE_MARGIN = 0.04
LOG_STRIDE_TIME_MARGIN = 0.45
CENTRE_MARGIN = 0.1


@dataclass(frozen=True)
class FootView:
    """One foot over the latest tick's frames."""

    force: Floats  # (frames, sensors)
    mean_force: Floats  # of each sensor, over the window
    lengthwise: tuple[float, ...] | None
    stride: StrideShape | None  # None while the foot stands
    acceleration_g: Floats | None  # (frames, ACCELERATION_COUNT)

    @cached_property
    def load(self) -> float:
        return float(self.mean_force.sum())

    def inputs(self, with_acceleration: bool) -> Floats:
        """A row for each frame."""
        shares = self.mean_force / self.load
        stride = self.stride
        whole = [1.0, stride.swing_share] if stride else [0.0, 0.0]
        if self.lengthwise is None:
            whole += shares.tolist()
        elif stride:
            whole += stride.centres
        else:
            whole += [float(shares @ self.lengthwise)] * CENTRE_COUNT
        columns = [self.force / self.load, np.array([whole] * len(self.force))]
        if with_acceleration and self.acceleration_g is not None:
            columns.append(self.acceleration_g)
        return np.concatenate(columns, axis=1)

    def outline(self) -> Floats:
        """What is compared with each class's training data, to notice the unfamiliar."""
        shares = self.mean_force / self.load
        stride = self.stride
        timing = [stride.swing_share, math.log(stride.stride_time_s)] if stride else [-1.0, 0.0]
        if self.lengthwise is None:
            return np.array([*shares.tolist(), *timing])
        centres = stride.centres if stride else [float(shares @ self.lengthwise)] * CENTRE_COUNT
        return np.array([*shares.tolist(), *timing, *centres])


def input_count(sensor_count: int, placed: bool, with_acceleration: bool) -> int:
    whole = 2 + (CENTRE_COUNT if placed else sensor_count)
    return sensor_count + whole + ACCELERATION_COUNT * with_acceleration


def outline_margins(sensor_count: int, placed: bool) -> Floats:
    timing = [SWING_SHARE_MARGIN, LOG_STRIDE_TIME_MARGIN]
    centres = [CENTRE_MARGIN] * CENTRE_COUNT * placed
    return np.array([SENSOR_SHARE_MARGIN] * sensor_count + timing + centres)


class Feet:
    """The window before one moment, on each foot that has samples all through it."""

    def __init__(self, moment: Moment) -> None:
        self._moment = moment
        self._forces = {
            foot: np.maximum(force, 0)
            for foot, track in sorted(moment.tracks.items())
            if (force := track.resampled(moment.time_s + _OFFSETS_S)) is not None
        }
        self.loads = {foot: float(f.sum()) / len(f) for foot, f in self._forces.items()}

    def views(self) -> dict[Foot, FootView]:
        """Of the feet that are in their stride, or else of those that stand still."""
        moment = self._moment
        feet = [foot for foot in moment.strides if self.loads.get(foot)]
        if not feet:
            feet = bearing_feet(self.loads)
            if not all(is_still(self._forces[foot].sum(axis=1)) for foot in feet):
                return {}
        return {
            foot: FootView(
                self._forces[foot][-FRAMES_A_TICK:],
                self._forces[foot].sum(axis=0) / _WINDOW_FRAMES,
                moment.tracks[foot].layout.lengthwise,
                moment.strides.get(foot),
                _lagged_acceleration_g(moment.imus.get(foot), moment.time_s, self._forces[foot]),
            )
            for foot in sorted(feet)
        }


def _lagged_acceleration_g(imu: ImuTrack | None, end_s: float, force: Floats) -> Floats | None:
    """Along the foot's own vertical, and across it, so that any mounting gives the same."""
    readings = imu.resampled_acc(end_s + _ACC_OFFSETS_S) if imu else None
    if readings is None:
        return None
    acc_g = readings.reshape(-1, ACC_READINGS_A_FRAME, 3).sum(axis=1)
    acc_g = acc_g / ACC_READINGS_A_FRAME / GRAVITY_M_S2
    # A loaded foot is flat and still, so what it feels then is gravity.
    weights = force.sum(axis=1) ** 2
    up = weights @ acc_g / weights.sum()
    if not 0.7 < (size := float(np.sqrt(up @ up))) < 1.4:
        return None  # a dead sensor, or the wrong unit
    along = acc_g @ (up / size)
    across = np.sqrt(np.maximum((acc_g * acc_g).sum(axis=1) - along**2, 0))
    return np.concatenate([along[_LAGGED] - 1, across[_LAGGED]], axis=1)
