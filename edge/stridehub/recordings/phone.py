"""A phone's sensors, in one table or several, as one belt IMU."""

from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.formats.header import Header, Sensor
from stridehub.recordings.formats.phone_columns import axis_names
from stridehub.recordings.series import Coders, Series
from stridehub.recordings.units import ACC_M_S2
from stridehub.signals.blocks import Floats
from stridehub.signals.track import interpolate_rows

# The best first.
ACCELERATIONS: tuple[tuple[Sensor, ...], ...] = (
    ("total",),
    ("linear", "gravity"),
    ("uncalibrated",),
    ("linear",),
    ("unnamed",),
)
MOST_BRIDGED_S = 1.0  # of gravity and rotation, which only steer the analysis
GUESSES = {
    None: (
        "The file does not say what phone made it, so it is read as an Android's. An iPhone's "
        "would have left and right swapped: give --phone iphone, or the whole zip."
    ),
    "iphone": (
        "The file is laid out as on an iPhone, and is read as one's. An Android's would have "
        "left and right swapped: give --phone android."
    ),
}


class Phone:
    """Stands in for a `Series` of our own CSV."""

    def __init__(
        self, path: Path, tables: Sequence[Series], kind: str | None, warnings: list[str]
    ) -> None:
        """`kind` is the phone's, where the user or the zip says."""
        found: dict[Sensor, Series] = {}
        for table in tables:
            for sensor in table.header.sensors:
                if found.setdefault(sensor, table) is not table and sensor != "unnamed":
                    raise InputError(
                        f"{path}: {found[sensor].path.name} and {table.path.name} hold the same "
                        "sensor. Give one recording."
                    )
        parts = next((each for each in ACCELERATIONS if set(each) <= set(found)), None)
        if parts is None:
            raise InputError(
                f"{path}: holds no accelerations. Record with the accelerometer on, and give "
                "its file or the whole zip."
            )
        gyroscope: tuple[Sensor, ...] = ("gyroscope",) if "gyroscope" in found else ()
        self._tables = {sensor: found[sensor] for sensor in parts + gyroscope}
        lead = found[parts[0]]
        self.source, self._warnings = lead.source, warnings
        self._sign = -1 if (kind or lead.header.phone) == "iphone" else 1
        names = ["time_s", *(f"belt_acc_{axis}_m_s2" for axis in "xyz")]
        units = {"belt_acc": lead.header.sensors[parts[0]]}
        if gyroscope:
            names += [f"belt_gyr_{axis}_deg_s" for axis in "xyz"]
            units["belt_gyr"] = found["gyroscope"].header.sensors["gyroscope"]
        self._acc_unit = units["belt_acc"]
        notes = tuple(note for table in tables for note in table.header.warnings)
        if kind is None and lead.header.phone in GUESSES:
            notes += (GUESSES[lead.header.phone],)
        self.header = Header("", tuple(names), 0, units=units, warnings=notes)

    def rows(self, _columns: Sequence[str], _coders: Coders, row_count: int) -> Iterator[Floats]:
        """Every column of the header, at the accelerometer's times."""
        lead, *others = self._tables
        streams = self._streams(row_count)
        followers = {sensor: _Follower(streams[sensor]) for sensor in others}
        for rows in streams[lead]:
            rows = rows[~np.isnan(rows[:, 1:]).all(axis=1)]
            if not len(rows):
                continue
            values = {sensor: each.at(rows[:, 0]) for sensor, each in followers.items()}
            if "gravity" in values:
                unit = self._tables["gravity"].header.sensors["gravity"]
                ratio = ACC_M_S2[unit or "m/s2"] / ACC_M_S2[self._acc_unit or "m/s2"]
                rows[:, 1:] += ratio * values.pop("gravity")
            rows[:, 1:] *= self._sign
            yield np.hstack([rows, *values.values()])
        for sensor, follower in followers.items():
            if (share := follower.missed_share) > 0.02:  # each sensor starts in its own time
                self._warnings.append(f"The {sensor} readings miss {share:.0%} of the recording.")

    def _streams(self, row_count: int) -> dict[Sensor, Iterator[Floats]]:
        """Each sensor's time and three axes. A table is read once, however many it holds."""
        streams = {}
        for table in dict.fromkeys(self._tables.values()):
            sensors = [sensor for sensor, its in self._tables.items() if its is table]
            columns = ["time_s", *(name for sensor in sensors for name in axis_names(sensor))]
            copies = _copies(table.rows(columns, {}, row_count), len(sensors))
            for number, (sensor, copy) in enumerate(zip(sensors, copies, strict=True)):
                streams[sensor] = _columns(copy, [0, *range(3 * number + 1, 3 * number + 4)])
        return streams


def _copies(batches: Iterator[Floats], count: int) -> list[Iterator[Floats]]:
    """`itertools.tee` would hold on to dozens of batches that every copy has read."""
    waiting: list[deque[Floats]] = [deque() for _ in range(count)]

    def copy(own: deque[Floats]) -> Iterator[Floats]:
        while True:
            if not own:
                if (rows := next(batches, None)) is None:
                    return
                for each in waiting:
                    each.append(rows)
            yield own.popleft()

    return [copy(each) for each in waiting]


def _columns(batches: Iterator[Floats], chosen: list[int]) -> Iterator[Floats]:
    return (rows[:, chosen] for rows in batches)


class _Follower:
    """One sensor's values at another's times."""

    def __init__(self, batches: Iterator[Floats]) -> None:
        self._batches = batches
        self._rows: Floats = np.empty((0, 4))
        self._read_to_s = -np.inf
        self._asked_count = self._missed_count = 0

    @property
    def missed_share(self) -> float:
        return self._missed_count / max(self._asked_count, 1)

    def at(self, time_s: Floats) -> Floats:
        """NaN where it has no readings."""
        while self._read_to_s < time_s[-1] + MOST_BRIDGED_S:
            if (more := next(self._batches, None)) is None:
                break
            self._read_to_s = more[-1, 0]
            rows = np.concatenate([self._rows, more[~np.isnan(more).any(axis=1)]])
            self._rows = rows[rows[:, 0] >= time_s[0] - MOST_BRIDGED_S]
        values, own_s = np.full((len(time_s), 3), np.nan), self._rows[:, 0]
        if len(own_s) > 1:
            after = own_s.searchsorted(time_s).clip(1, len(own_s) - 1)
            distances_s = np.minimum(abs(own_s[after] - time_s), abs(own_s[after - 1] - time_s))
            near = distances_s <= MOST_BRIDGED_S / 2
            values[near] = interpolate_rows(time_s[near], own_s, self._rows[:, 1:])
        self._asked_count += len(time_s)
        self._missed_count += int(np.isnan(values[:, 0]).sum())
        return values
