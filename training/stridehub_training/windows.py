"""Recordings to feature windows, by the hub's own pipeline: a model trains on what it will see."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from stridehub.analysis import analyse_file, insoles_of, stream_events
from stridehub.errors import InputError
from stridehub.inference.features import LONGEST_WINDOW_S, FftFeatures
from stridehub.recordings.options import AS_FOUND, ReadOptions
from stridehub.recordings.reader import Recording
from stridehub.signals.blocks import Floats, Foot
from stridehub.signals.moment import Moment
from stridehub_training.sources import Report, describe_source

WINDOW_INTERVAL_S = 0.1  # twice as often as the hub decides, for more phases of the stride
LEAST_WALKING_S = 20.0  # of each class
MOST_SILENT_SHARE = 0.2  # a sensor silent more often than this was not working, or not stepped on


@dataclass(frozen=True)
class Windows:
    """The walking in one recording."""

    time_s: Floats
    features: Floats
    silent_counts: Counter[tuple[Foot, str]]  # in how many windows each sensor sat out a stance
    labels: set[str]
    source: dict[str, Any]  # for the model card
    warnings: list[str]

    @property
    def walking_s(self) -> float:
        return len(self.time_s) * WINDOW_INTERVAL_S


@dataclass(frozen=True)
class PostureData:
    features: FftFeatures
    recordings: dict[str, list[Windows]]  # by posture
    responsive: set[tuple[Foot, str]]
    labels_disagree: bool

    @property
    def simulated(self) -> bool:
        return any(each.source["simulated"] for group in self.recordings.values() for each in group)


def read_posture_data(
    paths: Mapping[str, Sequence[Path]], fft: bool, report: Report, options: ReadOptions = AS_FOUND
) -> PostureData:
    features = _choose_features(paths["upright"][0], fft, options)
    recordings = {
        name: _read_class(name, each, features, report, options) for name, each in paths.items()
    }
    upright = {windows.source["sha256"] for windows in recordings["upright"]}
    for windows in recordings["slouched"]:
        if windows.source["sha256"] in upright:
            raise InputError(
                f"{windows.source['file']}: given as both upright and slouched. "
                "Record each posture by itself."
            )
    contradictions = [
        f"{windows.source['file']} is given as {name}, but labelled {label}"
        for name, group in recordings.items()
        for windows in group
        for label in windows.labels & (set(paths) - {name})
    ]
    for each in contradictions:
        report(f"Warning: {each}. Check that the files are not swapped.")
    first, second = (_responsive(features, group) for group in recordings.values())
    for foot, site in sorted(first ^ second):
        report(
            f"Warning: the {foot} sensor {site} responds in only one posture. If it is faulty, "
            "the model will learn the fault: check it, and record again."
        )
    # A sensor that responded in either posture matters: its silence may be the other's sign.
    return PostureData(features, recordings, first | second, bool(contradictions))


def read_windows(path: Path, features: FftFeatures, options: ReadOptions = AS_FOUND) -> Windows:
    recording = Recording(path, options, labelled=True)
    found = insoles_of(recording)
    if found != features.insoles:
        have, need = (
            " and ".join(insole.describe() for insole in insoles) or "no insole"
            for insoles in (found, features.insoles)
        )
        raise InputError(
            f"{path}: has {have}, but the first recording has {need}. "
            "Make every recording with the same shoes."
        )
    rows: dict[float, Floats] = {}
    silent_counts: Counter[tuple[Foot, str]] = Counter()

    def collect(moment: Moment) -> None:
        for end_s in (moment.time_s - WINDOW_INTERVAL_S, moment.time_s) if moment.stepping else ():
            if (row := features.extract(moment.tracks, end_s)) is not None:
                rows[end_s] = row
                silent_counts.update(moment.silent)

    for _ in stream_events(recording, [collect]):
        pass
    return Windows(
        time_s=np.array(list(rows)),
        features=np.array(list(rows.values())).reshape(-1, features.count),
        silent_counts=silent_counts,
        labels=set(recording.labels.names if recording.labels else ()),
        source=describe_source(recording) | {"walking_s": round(len(rows) * WINDOW_INTERVAL_S, 1)},
        warnings=[f"{path}: {warning}" for warning in recording.warnings],
    )


def _choose_features(path: Path, fft: bool, options: ReadOptions) -> FftFeatures:
    """The usual window holds about one stride. A slow walker's is stretched to do the same."""
    features = FftFeatures(insoles_of(Recording(path, options)))
    if not features.insoles:
        raise InputError(f"{path}: has no pressure columns. Record the wearer's insoles.")
    if not fft:
        return FftFeatures(features.insoles, window_samples=1, coefficients=1)
    stride_time_s = analyse_file(path, options=options).typical("stride_time_s") or 0.0
    if stride_time_s < 1.25 * features.window_s:
        return features
    rate_hz = features.window_samples / min(stride_time_s, LONGEST_WINDOW_S)
    return FftFeatures(features.insoles, rate_hz=round(rate_hz + 0.005, 2))


def _read_class(
    name: str, paths: Sequence[Path], features: FftFeatures, report: Report, options: ReadOptions
) -> list[Windows]:
    recordings = [read_windows(path, features, options) for path in paths]
    for path, windows in zip(paths, recordings, strict=True):
        for warning in windows.warnings:
            report(f"Warning: {warning}")
        report(f"{path}: {windows.walking_s:.0f} s of {name} walking")
    found_s = sum(windows.walking_s for windows in recordings)
    needed_s = max(LEAST_WALKING_S, 8 * features.window_s)
    if found_s < needed_s:
        raise InputError(
            f"{', '.join(map(str, paths))}: only {found_s:.0f} s of {name} walking, and training "
            f"needs {needed_s:.0f} s. Record a longer walk (two minutes is best), or add another."
        )
    return [windows for windows in recordings if len(windows.time_s)]


def _responsive(features: FftFeatures, group: list[Windows]) -> set[tuple[Foot, str]]:
    silent = sum((windows.silent_counts for windows in group), Counter[tuple[Foot, str]]())
    limit = MOST_SILENT_SHARE * sum(len(windows.time_s) for windows in group)
    sensors = [(insole.foot, site) for insole in features.insoles for site in insole.sites]
    return {sensor for sensor in sensors if silent[sensor] <= limit}
