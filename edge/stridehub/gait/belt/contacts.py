"""Initial contacts in a window. A landing foot lifts the body and brakes it, with a jolt."""

from bisect import bisect

import numpy as np
from numpy.typing import NDArray

from stridehub.gait.belt.body import Body
from stridehub.gait.belt.windows import RATE_HZ
from stridehub.signals.blocks import Floats
from stridehub.signals.filters import TINY, blur, moving_mean, slope

IMPACT_SD = 0.016 * RATE_HZ  # as sharp as the samples allow
# As shares of the usual step:
HUMP_SD = 0.15  # blurs a landing's impact and loading into one hump
LEAST_SPACING = 0.6  # the short step of an 80% limp
CLOSING_SPACING = 1.2  # the step that brings the feet together follows within this
LEAD, SPREAD = 0.2, 0.17  # the contact comes about this long before the hump's top

# Weights, beside 1 for the upward signal. They were chosen on real walks, from a broad optimum.
JOLT_BRAKING, HUMP_BRAKING, HUMP_JOLT = 1.5, 0.6, 2.0
BRAKING, UPWARD_LEVEL, FORWARD_LEVEL = 2.3, 0.7, 0.2
BRISK_STEP = 0.56 * RATE_HZ

# In m/s². Standing and reaching stay under the pottering levels; a rhythm vouches for less.
LEAST_HUMP, LEAST_POTTERING_HUMP, LEAST_CLOSING_HUMP = 0.1, 0.35, 0.05
LEAST_POTTERING_JOLT, LEAST_CLOSING_JOLT = 0.17, 0.1
# As shares of the motion around a landing. Rocking and bending have hardly any bounce.
LEAST_HUMP_SHARE, LEAST_BOUNCE_SHARE = 0.1, 0.15


def find_contacts(body: Body, step: int, rhythmic: bool) -> tuple[Floats, Floats]:
    """Each one's place in samples, and the height of its hump in m/s²."""
    sd = HUMP_SD * step
    lifting, braking = slope(body.upward, IMPACT_SD), -slope(body.forward, IMPACT_SD)
    jolt = blur(np.maximum(lifting, 0) + JOLT_BRAKING * np.maximum(braking, 0), sd)
    hump = blur(body.upward, sd) - HUMP_BRAKING * slope(body.forward, sd) + HUMP_JOLT * jolt
    hump -= moving_mean(hump, step // 2)
    inner = hump[1:-1]
    is_top = (inner > hump[:-2]) & (inner >= hump[2:]) & (inner > LEAST_CLOSING_HUMP)
    tops = _spaced(is_top.nonzero()[0] + 1, hump, LEAST_SPACING * step)
    tops = tops[_are_landings(body, tops, hump[tops], jolt[tops], step, rhythmic)]

    # At contact both accelerations are high, the upward one rising and the forward one falling.
    # Slopes are gentler in slow steps, so the levels count for less there too.
    levels = blur(UPWARD_LEVEL * body.upward + FORWARD_LEVEL * body.forward, IMPACT_SD)
    striking = lifting + BRAKING * braking + levels * (BRISK_STEP / step)
    return _centres(np.maximum(striking, 0) ** 2 + TINY, tops, step), hump[tops]


def _are_landings(
    body: Body, tops: NDArray[np.intp], heights: Floats, jolts: Floats, step: int, rhythmic: bool
) -> NDArray[np.bool_]:
    bounces = body.upward.take(tops[:, None] + np.arange(-step // 2, step // 2), mode="clip")
    bounces, weights = np.sqrt((bounces * bounces).sum(axis=1) / step), body.weight[tops]
    firm: NDArray[np.bool_] = (heights * weights > LEAST_HUMP_SHARE) & (
        bounces * weights > LEAST_BOUNCE_SHARE
    )
    if rhythmic:
        firm &= heights > LEAST_HUMP
    else:
        firm &= (heights > LEAST_POTTERING_HUMP) & (jolts > LEAST_POTTERING_JOLT)
    follows = firm[:-1] & (tops[1:] - tops[:-1] < CLOSING_SPACING * step)
    firm[1:] |= follows & (jolts[1:] > LEAST_CLOSING_JOLT)
    return firm


def _spaced(tops: NDArray[np.intp], heights: Floats, spacing: float) -> NDArray[np.intp]:
    """The highest win, and silence their neighbours."""
    kept = [-np.inf, np.inf]
    for top in tops[(-heights[tops]).argsort(kind="stable")].tolist():
        place = bisect(kept, top)
        if top - kept[place - 1] >= spacing and kept[place] - top >= spacing:
            kept.insert(place, top)
    return np.array(kept[1:-1], dtype=np.intp)


def _centres(mass: Floats, tops: NDArray[np.intp], step: int) -> Floats:
    """An impact rings, so its highest peak hops from one step to the next. Its centre does not."""
    offsets = np.arange(
        -round((LEAD + 2.5 * SPREAD) * step), round((2.5 * SPREAD - LEAD) * step) + 1
    )
    likely = np.exp(-0.5 * ((offsets / step + LEAD) / SPREAD) ** 2)
    near = mass.take(tops[:, None] + offsets, mode="clip")
    places: Floats = tops + near @ (likely * offsets) / (near @ likely)
    return places
