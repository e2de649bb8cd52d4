"""Labelled recordings to views of the feet, by the hub's own pipeline."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from stridehub.analysis import insoles_of, stream_events
from stridehub.errors import InputError
from stridehub.gait.standing import bears_body
from stridehub.inference.class_features import Feet, FootView
from stridehub.inference.features import Insole
from stridehub.recordings.options import AS_FOUND, ReadOptions
from stridehub.recordings.reader import Recording
from stridehub.signals.events import GAIT_CLASSES, HEEL_STANDING, NORMAL_STANDING
from stridehub.signals.moment import TICK_S, Moment
from stridehub_training.sources import Report, describe_source

SETTLED_S = 2.0  # after a change of label, the window still holds the last one
LEAST_CLASS_S = 12.0  # the paper's three recordings of 10 s leave about 22
OTHER_NAMES = {"heel-dominated-standing": HEEL_STANDING}
# How another person, in other shoes, may differ from those who were recorded.
SENSOR_GAIN_SD = 0.2
ACCELERATION_GAIN_SD = 0.3
SWING_SHARE_SD = 0.006
CENTRE_SD = 0.03

Tick = tuple[float, list[FootView]]


@dataclass(frozen=True)
class ClassData:
    insole: Insole
    stretches: dict[str, list[list[Tick]]]  # by class
    sources: list[dict[str, Any]]


def read_class_data(
    paths: Sequence[Path], report: Report, options: ReadOptions = AS_FOUND
) -> ClassData:
    insole: Insole | None = None
    stretches: dict[str, list[list[Tick]]] = defaultdict(list)
    sources = []
    labelled: set[str] = set()
    strange: set[str] = set()
    for path in paths:
        recording = Recording(path, options, labelled=True)
        insole = _check_insoles(recording, insole)
        every = _read_stretches(recording, report)
        found = [(name, ticks) for name, ticks in every if name in GAIT_CLASSES]
        if others := {name for name, _ in every} - {*GAIT_CLASSES, ""}:
            report(f"Warning: {path}: left out what is labelled {_some(others)}.")
        strange |= others
        labelled.update(name for name, _ in found)
        for name, ticks in found:
            stretches[name] += [ticks] if ticks else []
        seconds = {name: sum(len(t) for n, t in found if n == name) * TICK_S for name, _ in found}
        report(
            f"{path}: {', '.join(f'{s:.0f} s of {n}' for n, s in seconds.items()) or 'no class'}"
        )
        rounded = {name: round(each, 1) for name, each in seconds.items()}
        sources.append(describe_source(recording) | {"seconds": rounded})
    if insole is None or len(labelled) < 2:
        raise InputError(
            f"The recordings' labels hold {f'only {labelled.pop()}' if labelled else 'no class'}. "
            f"Record at least two, and best all five, of: {', '.join(GAIT_CLASSES)}."
            + (f" Rename any of these that means one: {_some(strange)}." if strange else "")
        )
    ordered = {name: stretches[name] for name in GAIT_CLASSES if name in labelled}
    for name, group in ordered.items():
        if (found_s := sum(map(len, group)) * TICK_S) < LEAST_CLASS_S:
            doing = "stands still" if name.endswith("standing") else "keeps walking"
            raise InputError(
                f"Only {found_s:.0f} s of {name} can be used, and training needs "
                f"{LEAST_CLASS_S:.0f} s. Record 30 s of it, in which the wearer {doing}."
            )
    if missing := [name for name in GAIT_CLASSES if name not in ordered]:
        report(f"Warning: nothing is labelled {', '.join(missing)}, so the model will not know it.")
    return ClassData(insole, ordered, sources)


def as_another_wearer(view: FootView, rng: np.random.Generator) -> FootView:
    """One person's recordings, made to stand for many."""
    gains = np.exp(rng.normal(0, SENSOR_GAIN_SD, len(view.mean_force)))
    stride, acceleration_g = view.stride, view.acceleration_g
    if stride:
        centres = np.add(stride.centres, rng.normal(0, CENTRE_SD, len(stride.centres)))
        swing_share = stride.swing_share + rng.normal(0, SWING_SHARE_SD)
        stride = replace(stride, swing_share=swing_share, centres=tuple(centres.tolist()))
    if acceleration_g is not None:
        acceleration_g = acceleration_g * np.exp(rng.normal(0, ACCELERATION_GAIN_SD))
    return FootView(
        view.force * gains, view.mean_force * gains, view.lengthwise, stride, acceleration_g
    )


def _check_insoles(recording: Recording, first: Insole | None) -> Insole:
    insoles = insoles_of(recording)
    if not insoles:
        raise InputError(f"{recording.path}: has no pressure columns. Record the insoles too.")
    first = first or insoles[0]
    for insole in insoles:
        if not insole.matches(first):
            raise InputError(
                f"{recording.path}: has {insole.describe()}, but the first recording has "
                f"{first.describe()}. Make every recording with the same kind of insole."
            )
    return first


def _read_stretches(recording: Recording, report: Report) -> list[tuple[str, list[Tick]]]:
    labels = recording.labels
    if labels is None:
        raise InputError(
            f"{recording.path}, header: no label column. Add one that says what the wearer was "
            f"doing: {', '.join(GAIT_CLASSES)}."
        )
    ticks: list[Tick] = []

    def collect(moment: Moment) -> None:
        feet = Feet(moment)
        # Someone who sat through a standing recording would teach the model to cue sitting.
        if (views := feet.views()) and (
            moment.strides or bears_body(moment, feet.loads) is not False
        ):
            ticks.append((moment.time_s, list(views.values())))

    for _ in stream_events(recording, [collect]):
        pass
    names = [OTHER_NAMES.get(name, name) for name in labels.names]
    by_stretch: list[list[Tick]] = [[] for _ in names]
    for time_s, views in ticks:
        number = labels.stretch_at(time_s, SETTLED_S)
        # A pause in a walk, or a shuffle in standing, is not what the label says.
        if number is not None and (views[0].stride is None) == (
            names[number] in (NORMAL_STANDING, HEEL_STANDING)
        ):
            by_stretch[number].append((time_s, views))
    for warning in recording.warnings:
        report(f"Warning: {recording.path}: {warning}")
    return list(zip(names, by_stretch, strict=True))


def _some(labels: set[str]) -> str:
    return ", ".join(repr(label[:30]) for label in sorted(labels)[:5])
