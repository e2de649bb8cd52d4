"""The flags of every command that reads a recording, and its progress bar."""

import functools
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from stridehub.cli.common import Command
from stridehub.recordings.options import CHOICES, ReadOptions

HELP = {
    "time_unit": "The recording's unit of time, where it does not say or is wrong.",
    "acc_unit": "The same, for acceleration.",
    "gyr_unit": "The same, for rotation.",
    "phone": "What made a phone's export. An iPhone's signs would swap left and right.",
}
BAR_STEPS = 1000
LONG_BELOW_SHARE = 0.25  # a file of which the first batch is more is over at once


def with_read_options(command: Command) -> Command:
    """Add the flags, and pass the command the `options` that they make."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        told = {name: arguments.pop(name) for name in CHOICES}
        with ExitStack() as bars:
            progress = _Progress(bars).show if sys.stderr.isatty() else None
            command(options=ReadOptions(**told, progress=progress), **arguments)

    for name, choices in reversed(CHOICES.items()):
        kind = click.Choice(choices, case_sensitive=False)
        wrapper = click.option("--" + name.replace("_", "-"), type=kind, help=HELP[name])(wrapper)
    return wrapper


class _Progress:
    def __init__(self, bars: ExitStack) -> None:
        self._bars = bars
        self._bar: Any = None

    def show(self, path: Path, share: float) -> None:
        if self._bar is None and 0 < share < LONG_BELOW_SHARE:
            label = click.format_filename(path.name)
            bar = click.progressbar(length=BAR_STEPS, label=label, file=sys.stderr, width=0)
            self._bar = self._bars.enter_context(bar)
        if self._bar is not None:
            self._bar.update(round(share * BAR_STEPS) - self._bar.pos)
        if share == 1:
            self._bars.close()
            self._bar = None
