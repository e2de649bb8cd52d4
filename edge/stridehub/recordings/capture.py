"""Blocks as they came from the shoes, to a recording."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from stridehub.recordings.writer import column_names, csv_text
from stridehub.signals.blocks import Block

BATCH_S = 2.0  # formatting holds the interpreter, so the hub does it a little at a time

AnyBlock = TypeVar("AnyBlock", bound=Block)


def captured_csv(blocks: Iterable[Block], *, label: str, simulated: bool) -> bytes:
    """Live blocks of any streams, as one recording that starts at 0 s."""
    streams: dict[tuple[str, ...], list[Block]] = defaultdict(list)
    for block in blocks:
        streams[tuple(column_names(block))].append(block)
    whole = [joined(streams[key]) for key in sorted(streams)]
    first_s, last_s = min(b.time_s[0] for b in whole), max(b.time_s[-1] for b in whole)
    batches = (
        [_between(block, first_s, start_s, start_s + BATCH_S) for block in whole]
        for start_s in np.arange(0, last_s - first_s + 1e-6, BATCH_S).tolist()
    )
    return "".join(csv_text(batches, label=label, simulated=simulated)).encode()


def _arrays(block: Block) -> dict[str, Any]:
    return {name: value for name, value in vars(block).items() if isinstance(value, np.ndarray)}


def joined(blocks: Sequence[AnyBlock]) -> AnyBlock:
    """One stream's blocks, as one."""
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(block, name) for block in blocks])
        for name in _arrays(blocks[0])
    }
    first: Any = blocks[0]  # mypy cannot follow `replace` through a union
    whole: AnyBlock = replace(first, **arrays)
    return whole


def _between(block: Block, origin_s: float, start_s: float, end_s: float) -> Block:
    time_s = np.round(block.time_s - origin_s, 6)
    inside = (start_s <= time_s) & (time_s < end_s)
    arrays = _arrays(block) | {"time_s": time_s}
    kept: dict[str, Any] = {name: values[inside] for name, values in arrays.items()}
    return replace(block, **kept)
