"""Read a file of motion-capture markers on the feet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import butter, sosfiltfilt

from stridehub.errors import InputError
from stridehub.recordings.cells import DELIMITERS, split_cells
from stridehub.recordings.table import Table
from stridehub.recordings.text import read_lines
from stridehub.signals.blocks import FEET, Floats, Foot

MARKERS = ("heel", "toe", "mt1", "mt2", "mt5")
MARKER_COLUMN = re.compile(rf"(left|right)_({'|'.join(MARKERS)})_[xyz](_\w+)?")
HEADER_SEARCH_LINES = 50
# The metatarsal heads lie about three quarters of the way from the heel to the tip.
TIP_BY_BALL = 4 / 3
FOOT_LENGTHS_M = (0.12, 0.40)
MOST_STRETCH = 0.3  # of the foot's length: skin and a bending toe give less, a swapped label more
LONGEST_FILLED_GAP_S = 0.05  # a longer one could hide the toe's dip
RATES_HZ = (45.0, 2000.0)
SHORTEST_WALK_S = 1.0
SMOOTHING_HZ = 12.0  # keeps a foot's motion, and drops the jitter that differences would magnify
LEAST_BELT_SPEED_M_S = 0.1


@dataclass(frozen=True)
class FootMarkers:
    foot: Foot
    names: tuple[str, ...]  # the heel first
    time_s: Floats  # evenly spaced
    position_m: Floats  # (samples, markers, 3), z up, over a floor that stands still

    @property
    def step_s(self) -> float:
        return float(self.time_s[1] - self.time_s[0])

    @property
    def tip_m(self) -> Floats:
        """The toe marker, or else a point on the foot's axis beyond the metatarsal heads."""
        named = dict(zip(self.names, self.position_m.swapaxes(0, 1), strict=True))
        if "toe" in named:
            tip_m: Floats = named["toe"]
        else:
            ball_m = named["mt2"] if "mt2" in named else (2 * named["mt1"] + named["mt5"]) / 3
            tip_m = named["heel"] + TIP_BY_BALL * (ball_m - named["heel"])
        return tip_m


@dataclass(frozen=True)
class MarkerFile:
    feet: list[FootMarkers]  # none if it is too short to hold a stride
    simulated: bool
    warnings: list[str]


def holds_markers(path: Path) -> bool:
    return _find_header(list(islice(read_lines(path, []), HEADER_SEARCH_LINES))) is not None


def read_markers(path: Path) -> MarkerFile:
    warnings: list[str] = []
    lines = read_lines(path, warnings)
    head = list(islice(lines, HEADER_SEARCH_LINES))
    if (header := _find_header(head)) is None:
        raise InputError(
            f"{path}, line 1: not a file of markers. Expected a header with time_s and columns "
            "such as left_heel_x_mm."
        )
    offset, delimiter, names = header
    markers = {foot: found for foot in FEET if (found := _markers_of(path, names, foot))}
    columns = [
        f"{f}_{m}_{axis}_mm" for f, found in markers.items() for m in found for axis in "xyz"
    ]
    columns = ["time_s", *columns, *(["simulated"] if "simulated" in names else [])]
    for name in columns:
        if names.count(name) != 1:
            problem = "appears twice. Remove one" if name in names else "is missing. Add it"
            raise InputError(f"{path}, header: {name} {problem}.")
    table = Table(path, delimiter, names, [names.index(name) for name in columns])
    batches = table.read(chain(head[offset:], lines), offset + 1, 4096, warnings)
    rows = np.concatenate([np.empty((0, len(columns))), *batches])
    rows = rows[~np.isnan(rows[:, 0])]
    if not len(rows):
        raise InputError(f"{path}: no rows of samples. Check that it was saved whole.")
    simulated = "simulated" in names and bool((rows[:, -1] > 0).any())
    if len(rows) == 1 or len(grid_s := _even_times(path, rows[:, 0])) == 0:
        return MarkerFile([], simulated, warnings)
    feet = []
    for foot, found in markers.items():
        tracks = []
        for marker in found:
            first = columns.index(f"{foot}_{marker}_x_mm")
            place = f"{path}, marker {foot}_{marker}"
            tracks.append(_filled(place, rows[:, 0], rows[:, first : first + 3] / 1000, grid_s))
        feet.append(_cleaned(path, FootMarkers(foot, found, grid_s, np.stack(tracks, axis=1))))
    return MarkerFile(feet, simulated, warnings)


def _find_header(head: Sequence[str]) -> tuple[int, str, list[str]] | None:
    for offset, line in enumerate(head, 1):
        for delimiter in DELIMITERS:
            names = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in split_cells(line, delimiter)]
            if any(map(MARKER_COLUMN.fullmatch, names)):
                return offset, delimiter, names
    return None


def _markers_of(path: Path, names: Sequence[str], foot: Foot) -> tuple[str, ...]:
    columns = [m for name in names if (m := MARKER_COLUMN.fullmatch(name)) and m[1] == foot]
    for column in columns:
        if column[3] != "_mm":
            raise InputError(
                f"{path}, header: {column[0]} is not in millimetres. Convert it, and end its "
                "name with _mm."
            )
    found = tuple(marker for marker in MARKERS if any(m[2] == marker for m in columns))
    # Any three with the heel give a tip, but only these are far enough from one line.
    if found and (len(found) < 3 or "heel" not in found or not {"mt1", "mt5"} & set(found)):
        raise InputError(
            f"{path}, header: the {foot} foot has only {', '.join(found)}. Give heel and two or "
            "more of toe, mt1, mt2 and mt5, with mt1 or mt5 among them."
        )
    return found


def _even_times(path: Path, time_s: Floats) -> Floats:
    steps_s = np.diff(time_s)
    if (steps_s <= 0).any():
        raise InputError(
            f"{path}, column time_s: time stops or goes back after "
            f"{time_s[(steps_s <= 0).argmax()]:g} s. Give one walk a file, in order."
        )
    usual_s = float(np.median(steps_s))
    if not RATES_HZ[0] <= 1 / usual_s <= RATES_HZ[1]:
        raise InputError(
            f"{path}, column time_s: {1 / usual_s:.3g} samples a second. Give 50 to "
            f"{RATES_HZ[1]:.0f}, with time_s in seconds."
        )
    _refuse_gaps(f"{path}, column time_s", time_s, usual_s)
    duration_s = time_s[-1] - time_s[0]
    count = round(duration_s / usual_s) + 1 if duration_s >= SHORTEST_WALK_S else 0
    return np.linspace(time_s[0], time_s[-1], count)


def _refuse_gaps(place: str, seen_s: Floats, step_s: float) -> None:
    long = np.diff(seen_s) > LONGEST_FILLED_GAP_S + 1.5 * step_s
    if long.any():
        start_s, end_s = seen_s[long.argmax() :][:2]
        raise InputError(
            f"{place}: no samples from {start_s:.2f} to {end_s:.2f} s. Fill gaps over "
            f"{LONGEST_FILLED_GAP_S} s in the capture software, or cut the file there."
        )


def _filled(place: str, time_s: Floats, position_m: Floats, grid_s: Floats) -> Floats:
    # Capture software writes a hidden marker as empty cells, or as three zeros.
    seen = ~np.isnan(position_m).any(axis=1) & position_m.any(axis=1)
    seen_s = time_s[seen]
    _refuse_gaps(place, np.concatenate([grid_s[:1], seen_s, grid_s[-1:]]), grid_s[1] - grid_s[0])
    filled: Floats = CubicSpline(seen_s, position_m[seen])(grid_s)
    return filled


def _cleaned(path: Path, raw: FootMarkers) -> FootMarkers:
    _check_shape(f"{path}, {raw.foot} foot", raw)
    low_pass = butter(2, SMOOTHING_HZ, fs=1 / raw.step_s, output="sos")
    position_m = sosfiltfilt(low_pass, raw.position_m, axis=0, padlen=round(0.3 / raw.step_s))
    # On a treadmill, follow the belt: an IMU cannot feel a steady speed.
    centre_m = position_m.mean(axis=1)
    down = centre_m[:, 2] <= np.quantile(centre_m[:, 2], 0.2)
    belt_m_s = np.median(np.gradient(centre_m, raw.step_s, axis=0)[down], axis=0) * (1, 1, 0)
    if np.linalg.norm(belt_m_s) > LEAST_BELT_SPEED_M_S:
        position_m = position_m - belt_m_s * (raw.time_s - raw.time_s[0])[:, None, None]
    return FootMarkers(raw.foot, raw.names, raw.time_s, position_m)


def _check_shape(place: str, markers: FootMarkers) -> None:
    heel_m = markers.position_m[:, 0]
    length_m = float(np.median(np.linalg.norm(markers.tip_m - heel_m, axis=1)))
    if not FOOT_LENGTHS_M[0] <= length_m <= FOOT_LENGTHS_M[1]:
        raise InputError(
            f"{place}: it measures {1000 * length_m:.4g} mm from heel to tip. Give positions in "
            "millimetres, and check the markers' names."
        )
    spans_m = np.linalg.norm(markers.position_m - heel_m[:, None], axis=2)
    astray = np.abs(spans_m - np.median(spans_m, axis=0)) > MOST_STRETCH * length_m
    if astray.any():
        sample, marker = np.argwhere(astray)[0]
        raise InputError(
            f"{place}, at {markers.time_s[sample]:.2f} s: heel and {markers.names[marker]} jump "
            "apart or together. Mend the markers there."
        )
    side = markers.names.index("mt5" if "mt5" in markers.names else "mt1")
    normal = np.cross(markers.tip_m - heel_m, markers.position_m[:, side] - heel_m)
    if np.abs(normal[:, 2]).mean() <= np.linalg.norm(normal, axis=1).mean() / 2:
        raise InputError(f"{place}: its sole does not face along z. Export with z pointing up.")
    # A foot spends longer near the floor than near the top of its swing.
    height_m = heel_m[:, 2]
    if np.median(height_m) - height_m.min() > height_m.max() - np.median(height_m) + 0.05:
        raise InputError(f"{place}: it seems to walk upside down. Export with z pointing up.")
