"""From the files and folders that were named, to each walk's examples."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.options import AS_FOUND, ReadOptions
from stridehub.recordings.reader import Recording
from stridehub.signals.blocks import ImuBlock
from stridehub_training.clearance.examples import (
    Example,
    count_swings,
    level_steps,
    measured_examples,
    synthetic_examples,
)
from stridehub_training.clearance.markers import FootMarkers, holds_markers, read_markers
from stridehub_training.sources import Report

ENDINGS = tuple(f".{kind}{packed}" for kind in ("csv", "tsv", "txt") for packed in (".gz", ""))
LEAST_PAIRED_SHARE = 0.5  # of the IMU's steps; with fewer, its clock is not the markers'


@dataclass(frozen=True)
class Source:
    markers: Path
    imu: Path | None  # None: synthesise one

    @property
    def subject(self) -> str:
        return re.split(r"[-_. ]", self.markers.name.casefold())[0]

    @property
    def paths(self) -> list[Path]:
        return [self.markers, *([self.imu] if self.imu else [])]


@dataclass(frozen=True)
class Walk:
    source: Source
    examples: list[Example]
    swing_count: int
    simulated: bool


def find_sources(paths: Iterable[Path], report: Report) -> list[Source]:
    """In order of name, so that the order in which they were given cannot change the model."""
    found: dict[Path, Source] = {}
    for path in paths:
        for source in _in_folder(path, report) if path.is_dir() else [_named(path)]:
            found[source.markers.resolve()] = source
    sources = sorted(found.values(), key=lambda each: (each.markers.name, each.markers))
    seen: dict[str, Source] = {}
    for source in sources:
        # One walk under two people's names would be tested on itself.
        first = seen.setdefault(checksum(source.markers), source)
        if first.subject != source.subject:
            raise InputError(f"{source.markers}: is a copy of {first.markers}. Remove one.")
    return sources


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_walks(
    sources: Sequence[Source], seed: int, report: Report, options: ReadOptions = AS_FOUND
) -> list[Walk]:
    """Those with a swing. Every marker file is checked before the slow work starts."""
    files = [read_markers(source.markers) for source in sources]
    rng, walks = np.random.default_rng(seed), []
    for source, file in zip(sources, files, strict=True):
        simulated, warnings = file.simulated, file.warnings
        if source.imu:
            recording = Recording(source.imu, options)
            by_foot = _measured(source, recording, file.feet)
            simulated, warnings = simulated or recording.simulated, warnings + recording.warnings
        else:
            by_foot = [synthetic_examples(markers, rng) for markers in file.feet]
        count = sum(map(count_swings, by_foot))
        kind = "measured" if source.imu else "synthetic"
        found = f"{count} swing(s), {kind} IMU." if count else "no whole, level swing; left out."
        report(" ".join([f"{source.markers.name}: {found}", *warnings]))
        if count:
            walks.append(Walk(source, [e for foot in by_foot for e in foot], count, simulated))
    return walks


def _stem(path: Path) -> str:
    ending = next((each for each in ENDINGS if path.name.lower().endswith(each)), path.suffix)
    return path.name[: len(path.name) - len(ending)]


def _beside(path: Path, stem: str) -> Path | None:
    return next((p for end in ENDINGS if (p := path.parent / (stem + end)).is_file()), None)


def _source(path: Path) -> Source | None:
    stem = _stem(path)
    if stem.endswith(".markers"):
        holds_markers(path)  # raises if it cannot be read
        return Source(path, _beside(path, stem.removesuffix(".markers")))
    if holds_markers(path):
        return Source(path, None)
    markers = _beside(path, f"{stem}.markers")
    return Source(markers, path) if markers else None


def _named(path: Path) -> Source:
    if source := _source(path):
        return source
    raise InputError(
        f"{path}, header: no marker columns such as left_heel_x_mm. Name them so, or if this is an "
        f"IMU recording, put its markers beside it as {_stem(path)}.markers.csv."
    )


def _in_folder(folder: Path, report: Report) -> list[Source]:
    paths = [path for path in sorted(folder.glob("[!.]*")) if path.name.lower().endswith(ENDINGS)]
    sources = {path: _source(path) for path in paths if path.is_file()}
    if not any(sources.values()):
        raise InputError(
            f"{folder}: holds no file with marker columns such as left_heel_x_mm. Check the path."
        )
    for path in (path for path, source in sources.items() if not source):
        report(f"{path.name}: no markers in it or beside it; left out.")
    return [source for source in sources.values() if source]


def _measured(
    source: Source, recording: Recording, feet: Sequence[FootMarkers]
) -> list[list[Example]]:
    shared = [markers for markers in feet if markers.foot in recording.devices.imu_feet]
    if feet and not shared:
        raise InputError(
            f"{recording.path}, header: no IMU on a foot that has markers. Give columns such as "
            f"{feet[0].foot}_acc_x_m_s2 and {feet[0].foot}_gyr_x_deg_s."
        )
    blocks = [each for batch in recording.batches() for each in batch if isinstance(each, ImuBlock)]
    by_foot = []
    for markers in shared:
        steps = level_steps(markers.foot, (each for each in blocks if each.place == markers.foot))
        first_s, last_s = markers.time_s[[0, -1]]
        seen = sum(first_s <= move.start_s and move.end_s <= last_s for move, _ in steps)
        by_foot.append(measured_examples(markers, steps))
        if len(by_foot[-1]) <= LEAST_PAIRED_SHARE * seen:
            raise InputError(
                f"{recording.path}, {markers.foot} foot: {len(by_foot[-1])} of its {len(steps)} "
                f"steps match the swings in {source.markers.name}. Check that the two share one "
                "clock, and check their sides and units."
            )
    return by_foot
