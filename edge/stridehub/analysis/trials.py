"""Insole trials: walks under named conditions, ranked by how even their steps are."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from stridehub.analysis.stream import belt_walks, stream_events
from stridehub.errors import InputError
from stridehub.gait.belt.asymmetry import Asymmetry, measure_asymmetry
from stridehub.recordings.options import AS_FOUND, ReadOptions
from stridehub.recordings.reader import Recording
from stridehub.signals.blocks import ImuBlock
from stridehub.signals.events import BeltWalk, Step

TRIAL_FORMAT_VERSION = 1
EXCERPT_STEPS = 12
EXCERPT_POINTS = 400


@dataclass(frozen=True)
class Trial:
    """What one recording adds to a condition."""

    condition: str
    walks: list[list[Step]]
    excerpt: list[tuple[float, float]]  # time, and upward acceleration without gravity
    off_centre: bool
    simulated: bool
    warnings: list[str]

    def to_document(self) -> dict[str, Any]:
        walks = [[vars(step) for step in walk] for walk in self.walks]
        return {"format_version": TRIAL_FORMAT_VERSION, **vars(self), "walks": walks}

    @classmethod
    def from_document(cls, document: dict[str, Any]) -> "Trial":
        fields = {key: value for key, value in document.items() if key != "format_version"}
        fields["walks"] = [[Step(**step) for step in walk] for walk in document["walks"]]
        return cls(**fields)


@dataclass(frozen=True)
class Condition:
    name: str
    trials: list[Trial]
    asymmetry: Asymmetry | None  # None with too few steps

    @property
    def walks(self) -> list[list[Step]]:
        return [walk for trial in self.trials for walk in trial.walks]


def read_trial(path: Path, condition: str, options: ReadOptions = AS_FOUND) -> Trial:
    recording = Recording(path, options)
    if not recording.devices.has_belt:
        raise InputError(f"{path}: has no belt columns. Give a recording from the belt phone.")
    events = list(stream_events(recording))
    walks = belt_walks(events)
    off_centre = any(isinstance(event, BeltWalk) and event.off_centre for event in events)
    excerpt = _excerpt(Recording(path, options), max(walks, key=len)) if walks else []
    return Trial(condition, walks, excerpt, off_centre, recording.simulated, recording.warnings)


def rank(trials: Iterable[Trial]) -> list[Condition]:
    """The most even first. Trials with the same name, in any letter case, are pooled."""
    groups: dict[str, list[Trial]] = {}
    for trial in trials:
        groups.setdefault(trial.condition.casefold(), []).append(trial)
    conditions = [
        Condition(group[0].condition, group, measure_asymmetry([w for t in group for w in t.walks]))
        for group in groups.values()
    ]
    return sorted(conditions, key=lambda c: c.asymmetry.percent if c.asymmetry else math.inf)


def within_noise(first: Asymmetry, second: Asymmetry) -> bool:
    """Whether the 95% interval of the difference in their sizes holds zero."""
    noise_pct = math.hypot(first.interval_pct, second.interval_pct)
    return abs(first.percent - second.percent) <= noise_pct


def conclusions(conditions: Sequence[Condition]) -> Iterator[str]:
    measured = [(each.name, each.asymmetry) for each in conditions if each.asymmetry]
    if len(measured) < 2:
        yield "Comparing needs two conditions with enough steps."
    elif tied := [name for name, each in measured[1:] if within_noise(measured[0][1], each)]:
        names = " and ".join(f"“{name}”" for name in tied)
        yield (
            f"No clear winner: “{measured[0][0]}” differs from {names} by no more than the noise. "
            "More walking would narrow that."
        )
    else:
        yield f"“{measured[0][0]}” gives the most even steps, by more than the noise."
    for (name, asymmetry), (next_name, next_one) in pairwise(measured[1:]):
        if within_noise(asymmetry, next_one):
            yield f"“{name}” and “{next_name}” differ by no more than the noise."
    for each in conditions:
        if each.asymmetry is None:
            yield f"“{each.name}” has too few steady steps. Walk it again, for a minute."
        if any(trial.off_centre for trial in each.trials):
            yield f"In “{each.name}” the phone seems off centre. Move it, and walk that again."


def _excerpt(recording: Recording, walk: Sequence[Step]) -> list[tuple[float, float]]:
    """Some steps from the middle of the walk."""
    steps = walk[max(len(walk) - EXCERPT_STEPS, 0) // 2 :][:EXCERPT_STEPS]
    start_s, end_s = steps[0].time_s - 0.3, steps[-1].time_s + 0.3
    times, readings = [], []
    for blocks in recording.batches():
        for block in blocks:
            if isinstance(block, ImuBlock) and block.place == "belt":
                inside = (start_s <= block.time_s) & (block.time_s <= end_s)
                times.append(block.time_s[inside])
                readings.append(block.acc_m_s2[inside])
    time_s, acc_m_s2 = np.concatenate(times), np.concatenate(readings)
    gravity = acc_m_s2.mean(axis=0)
    upward = (acc_m_s2 - gravity) @ gravity / np.linalg.norm(gravity)
    grid_s = np.linspace(time_s[0], time_s[-1], EXCERPT_POINTS)
    values = np.interp(grid_s, time_s, upward)
    return list(zip(grid_s.round(3).tolist(), values.round(2).tolist(), strict=True))
