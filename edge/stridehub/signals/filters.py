"""Smoothing of even samples. Widths are in samples, and nothing is shifted in time."""

from functools import lru_cache

import numpy as np

from stridehub.signals.blocks import Floats

TINY = 1e-9  # keeps a divisor off zero


def moving_mean(values: Floats, reach: int) -> Floats:
    """Along the last axis, over `reach` samples either side. The ends are mirrored."""
    padded = np.concatenate(
        [values[..., reach + 1 : 0 : -1], values, values[..., -2 : -reach - 2 : -1]], axis=-1
    )
    sums, width = padded.cumsum(axis=-1), 2 * reach + 1
    means: Floats = (sums[..., width:] - sums[..., :-width]) * (1 / width)
    return means


def blur(values: Floats, sd: float) -> Floats:
    return np.correlate(values, _bell(sd)[0], "same")


def slope(values: Floats, sd: float) -> Floats:
    """Of the blurred values, per `sd` samples."""
    return np.correlate(values, _bell(sd)[1], "same")


@lru_cache(maxsize=512)
def _bell(sd: float) -> tuple[Floats, Floats]:
    reach = int(3 * sd + 1)
    x = np.arange(-reach, reach + 1) / sd
    bell = np.exp(-x * x / 2)
    bell /= bell.sum()
    return bell, x * bell
