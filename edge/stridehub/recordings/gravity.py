"""Put gravity back into a belt's accelerations, by finding up from the walk itself.

The body vaults over each leg, so its acceleration circles in the plane of up and forward, always
the same way round. Within that plane each landing gives a peak that points nearly up, and a jolt
that points nearly backwards.
"""

import math

import numpy as np

from stridehub.signals.blocks import GRAVITY_M_S2, Floats
from stridehub.signals.filters import TINY, blur, moving_mean, slope

BOUNCE_S, IMPACT_S = 0.05, 0.016
PEAK_BEHIND_DEG, JOLT_BEHIND_DEG = 17.0, 100.0  # of up: about their means in 27 real walks
QUIET_M_S2 = 0.3  # motion below this is not scaled up to look like the rest
STRETCH_S, LEAST_STRETCH_S = 60.0, 4.0
MEMORY = 0.5  # the share of one stretch's evidence that lasts to the next
TURN_OVER_S = 4.0  # slowly, or the change would be felt as a tilt


class GravityRestorer:
    def __init__(self) -> None:
        self._evidence = np.zeros(3)
        self._up: Floats | None = None

    def add_gravity(self, time_s: Floats, acc_m_s2: Floats) -> None:
        """In place. Rows without a sample are passed over."""
        sampled = np.flatnonzero(~np.isnan(acc_m_s2).any(axis=1))
        if len(sampled) < 2:
            acc_m_s2 += GRAVITY_M_S2 * (0 if self._up is None else self._up)
            return
        rate_hz = float(np.clip(1 / np.median(np.diff(time_s[sampled])), 20, 1000))
        for rows in np.array_split(sampled, max(round(len(sampled) / rate_hz / STRETCH_S), 1)):
            if len(rows) >= LEAST_STRETCH_S * rate_hz:
                self._evidence = MEMORY * self._evidence + _upward(acc_m_s2[rows].T, rate_hz)
            up = _unit(self._evidence) if self._evidence.any() else np.array([0.0, 1.0, 0.0])
            before, self._up = up if self._up is None else self._up, up
            turned = np.minimum(np.arange(len(rows)) / (TURN_OVER_S * rate_hz), 1)[:, None]
            ups = before + turned * (up - before)
            acc_m_s2[rows] += GRAVITY_M_S2 * ups / (np.linalg.norm(ups, axis=1)[:, None] + TINY)


def _upward(acc: Floats, rate_hz: float) -> Floats:
    """The longer, the plainer the walking."""
    acc = acc - moving_mean(acc, round(rate_hz / 2))
    # Evened out, so that handling the phone cannot outweigh a longer walk.
    power = np.maximum(moving_mean((acc * acc).sum(axis=0), round(rate_hz)), 0)
    acc = acc / np.sqrt(power + QUIET_M_S2**2)
    bounce, swing, peaks, jolts = (
        np.array([smooth(axis, width_s * rate_hz) for axis in acc])
        for width_s in (BOUNCE_S, IMPACT_S)
        for smooth in (blur, slope)
    )
    circling = np.cross(bounce.T, swing.T).mean(axis=0)
    across = _unit(circling)

    def ahead_of_skew(signal: Floats, angle_deg: float) -> Floats:
        flat = signal - np.outer(across, across @ signal)
        squares = (flat * flat).sum(axis=0)
        skew = (flat * squares).mean(axis=1) / (squares.mean() ** 1.5 + TINY)
        angle = math.radians(angle_deg)
        turned: Floats = skew * math.cos(angle) - np.cross(across, skew) * math.sin(angle)
        return turned

    up = ahead_of_skew(peaks, PEAK_BEHIND_DEG) + ahead_of_skew(jolts, JOLT_BEHIND_DEG)
    return _unit(up) * float(circling @ circling)


def _unit(vector: Floats) -> Floats:
    return vector / (math.sqrt(vector @ vector) or 1.0)
