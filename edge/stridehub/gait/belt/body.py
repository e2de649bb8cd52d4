"""From the sensor's axes to the wearer's: up from gravity, and forward from the walk itself."""

import math
from dataclasses import dataclass

import numpy as np

from stridehub.gait.belt.windows import ACC, GYR, RATE_HZ
from stridehub.signals.blocks import Floats
from stridehub.signals.filters import TINY, blur, moving_mean, slope

GRAVITY_REACH = round(0.8 * RATE_HZ)  # applied twice: it passes a bend, and stops a stride's sway
VIGOUR_REACH = RATE_HZ  # about a stride either side
QUIET_M_S2 = 0.3  # motion below this is not scaled up to look like the rest
BOUNCE_SD = 0.1 * RATE_HZ  # keeps the body's rise and fall, and drops the impacts' ringing
LEAN_REACH = RATE_HZ // 2  # slower changes than this are the trunk leaning
MEMORY = 0.7  # the share of what earlier windows showed of forward that lasts to the next


@dataclass(frozen=True)
class Body:
    """Accelerations are in m/s², without gravity."""

    up: Floats  # (3, samples), unit vectors on the sensor's axes
    ahead: Floats  # (3,) on the sensor's axes: the longer, the plainer the walk has shown it
    facing: float  # a correlation: how well this window's motion bears `ahead` out
    upward: Floats
    forward: Floats
    leftward: Floats
    yaw_deg_s: Floats  # to the left; 0 without a gyroscope
    roll_deg_s: Floats  # left hip up
    weight: Floats  # evens out vigorous and gentle stretches, so one jolt cannot decide a window
    evened: Floats  # upward, forward and leftward, each times the weight


def find_body(rows: Floats, earlier_ahead: Floats) -> Body:
    acc, gyr = rows[ACC], rows[GYR]
    gravity = moving_mean(moving_mean(acc, GRAVITY_REACH), GRAVITY_REACH)
    up = gravity / (np.sqrt(_dot(gravity, gravity)) + TINY)
    level = acc - up * _dot(acc, up)
    # The size of the acceleration, unlike its part along `up`, does not change with a quick tilt.
    size = np.sqrt(_dot(acc, acc))
    upward = size - moving_mean(size, VIGOUR_REACH)
    weight = 1 / np.sqrt(moving_mean(_dot(level, level) + upward**2, VIGOUR_REACH) + QUIET_M_S2**2)

    # The body vaults over the stance leg: it speeds up as it falls, and slows as it rises
    # (Zijlstra and Hof 2003). So forward acceleration follows the upward one's slope.
    vaulting = slope(upward, BOUNCE_SD) * weight
    quick = level - moving_mean(level, LEAN_REACH)
    shown = _unit(quick @ vaulting)
    surge = blur(shown @ quick, BOUNCE_SD) * weight
    plainness = float(_unit(surge) @ _unit(vaulting))
    ahead = MEMORY * earlier_ahead + plainness**2 * shown

    forward = _unit(ahead)
    x, y, z = forward.tolist()
    left = np.array([[0, z, -y], [-z, 0, x], [y, -x, 0]]) @ up
    motion = np.array([upward, forward @ level, _dot(left, level)])
    return Body(
        up=up,
        ahead=ahead,
        facing=plainness * float(forward @ shown),
        upward=upward,
        forward=motion[1],
        leftward=motion[2],
        yaw_deg_s=_dot(gyr, up),
        roll_deg_s=forward @ gyr,
        weight=weight,
        evened=motion * weight,
    )


def _unit(vector: Floats) -> Floats:
    return vector / (math.sqrt(vector @ vector) + TINY)


def _dot(first: Floats, second: Floats) -> Floats:
    dots: Floats = np.einsum("ij,ij->j", first, second)
    return dots
