"""A dense insole's recording, held whole."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.capture import joined
from stridehub.recordings.options import AS_FOUND, ReadOptions
from stridehub.recordings.reader import Recording
from stridehub.recordings.sampling import checked_batches
from stridehub.signals.blocks import Foot, PressureBlock
from stridehub.signals.layouts import Layout
from stridehub_training.sensors.cells import with_cells

MOST_SAMPLES = 60_000  # a foot: ten minutes at 100 Hz, and 50 MB for 99 cells


def read_dense(
    path: Path,
    feet: Sequence[Foot],
    cells: Path | None,
    report: Callable[[str], None],
    options: ReadOptions = AS_FOUND,
) -> list[PressureBlock]:
    """One block for each of these feet that felt anything. They share a layout with positions."""
    recording = Recording(path, options)
    pieces: dict[Foot, list[PressureBlock]] = {foot: [] for foot in feet}
    for blocks in checked_batches(recording):
        for block in blocks:
            if isinstance(block, PressureBlock) and block.foot in feet:
                pieces[block.foot].append(block)
        if any(sum(len(b.time_s) for b in each) > MOST_SAMPLES for each in pieces.values()):
            recording.warnings.append(f"Only its first {recording.duration_s:.0f} s are used.")
            break
    for warning in recording.warnings:
        report(f"Note: {path}: {warning}")
    whole = [joined(each) for each in pieces.values() if each]
    insoles = [block for block in whole if np.ptp(block.force, axis=0).any()]
    if not insoles:
        raise InputError(
            f"{path}: no changing pressure under the {' or '.join(feet)} foot. "
            "Give a dense insole's recording of a walk."
        )
    if len({block.layout for block in insoles}) > 1:
        raise InputError(
            f"{path}, header: the two feet have different cells. Place each with --foot."
        )
    layout = _placed(path, insoles[0].layout, cells, report)
    return [replace(block, layout=layout) for block in insoles]


def _placed(
    path: Path, layout: Layout, cells: Path | None, report: Callable[[str], None]
) -> Layout:
    if len(layout.sensors) == 1:
        raise InputError(f"{path}, header: one sensor a foot. Give a dense insole's recording.")
    if cells:
        return with_cells(layout, cells, report)
    if layout.lengthwise is None:
        raise InputError(
            f"{path}, header: where its {len(layout.sensors)} cells lie is not known. "
            "Give their positions with --cells."
        )
    return layout
