"""The pace of a window, from how the motion repeats."""

import numpy as np

from stridehub.gait.belt.body import Body
from stridehub.gait.belt.windows import RATE_HZ
from stridehub.signals.blocks import Floats
from stridehub.signals.filters import TINY

SHORTEST_STEP_S, LONGEST_STEP_S = 0.33, 3.2
LEAST_REPEAT = 0.3  # a correlation. Household pottering reaches about 0.2, and walks 0.4 to 0.9
# The parts of it that must be upward, and in slow steps sideways. Rocking and bending lack one.
LEAST_UPWARD, LEAST_SIDEWAYS, SLOW_STEP_S = 0.02, 0.02, 0.85
LEAST_SLOW_FACING = 0.05  # standing up and sitting down, over and over, shows no vaulting
NEARLY = 0.75  # a shorter stride that fits this well, beside the best, is the true one
BLUR_S = 0.05  # strides that differ by this much still count as repeats
# The blur leaves nothing fast, so samples are taken in pairs. A stride is then `step` pairs long.
FFT_SIZE = 640  # a window, and room for the longest stride
BAND = 128  # the lines up to 5 Hz

_FIRST, _END = round(SHORTEST_STEP_S * RATE_HZ), round(LONGEST_STEP_S * RATE_HZ)
_GAINS = np.exp(-((np.pi * BLUR_S * np.arange(BAND) * RATE_HZ / FFT_SIZE) ** 2))


def usual_step(body: Body) -> int | None:
    """Half the stride, in samples. None when the motion does not repeat as a walk's does.

    A limp's two steps may be nothing alike, but its strides are. Half a stride on, the bounce
    comes again and the sway is reversed, which tells a stride from a single step.
    """
    lines = np.fft.rfft(body.evened[:, :-1:2] + body.evened[:, 1::2], FFT_SIZE)[:, :BAND]
    lagged = np.fft.irfft((lines.real**2 + lines.imag**2) * _GAINS, FFT_SIZE)[:, : _END + 1]
    lagged /= lagged[:, 0].sum() + TINY
    repeats = lagged[:, _FIRST - 1 :].sum(axis=0)
    inner = repeats[1:-1]
    is_peak = (inner >= NEARLY * LEAST_REPEAT) & (inner >= repeats[:-2]) & (inner >= repeats[2:])
    peaks: list[int] = (is_peak.nonzero()[0] + _FIRST).tolist()
    fits = {step: _fit(lagged, step) for step in peaks}
    best = max(fits, key=lambda step: fits[step], default=None)
    if best is None or repeats[best - _FIRST + 1] < LEAST_REPEAT or fits[best] < LEAST_REPEAT / 2:
        return None
    step = next(step for step, fit in fits.items() if fit >= NEARLY * fits[best])
    if step <= SLOW_STEP_S * RATE_HZ:
        return step
    # A turn's sway can pass for a slow stride's, but the bounce goes on at its own pace.
    whole, half, quarter = lagged[0, [step, step // 2, step // 4]].tolist()
    if quarter > half > whole:
        return step // 2
    return step if body.facing > LEAST_SLOW_FACING else None


def _fit(lagged: Floats, step: int) -> float:
    """How well the motion repeats after two such steps, less any sign that they are only one."""
    upward, forward, sideways = lagged[:, step].tolist()
    half_upward, half_forward, half_sideways = lagged[:, step // 2].tolist()
    repeat = upward + forward + sideways
    if upward < LEAST_UPWARD:
        return 0.0
    # Slow steps that are alike even in their sway are whole strides, with one leg unfelt.
    alike = half_upward + half_forward + half_sideways > repeat
    if step > SLOW_STEP_S * RATE_HZ and (sideways < LEAST_SIDEWAYS or alike):
        return 0.0
    return float(repeat + min(half_upward + half_forward - half_sideways, 0))
