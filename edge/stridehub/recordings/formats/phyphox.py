"""phyphox: "Time (s)", then columns such as "Acceleration x (m/s^2)" or just "X (m/s^2)"."""

import re

from stridehub.recordings.formats.header import Candidate, Header, Sensor
from stridehub.recordings.formats.phone_columns import Axis, letters, phone_header
from stridehub.recordings.formats.unit_names import (
    ACC_SPELLINGS,
    GYR_SPELLINGS,
    TIME_SPELLINGS,
    unit_named,
)

# Experiments name their own columns, some in their own language, so the units decide.
TITLE = re.compile(r"(?P<name>[^(\[]*?) ?[(\[](?P<unit>[^)\]]+)[)\]]")


def recognise(line: Candidate) -> Header | None:
    times = [
        (column, unit)
        for column, title in enumerate(line.plain)
        if (match := TITLE.fullmatch(title)) and (unit := unit_named(match["unit"], TIME_SPELLINGS))
    ]
    if not times:
        return None

    def axis_of(title: str) -> Axis | None:
        if not (match := TITLE.fullmatch(title)):
            return None
        name, _, axis = match["name"].rpartition(" ")
        if axis not in ("x", "y", "z"):
            return None
        if unit_named(match["unit"], GYR_SPELLINGS):
            return Axis("gyroscope", axis, match["unit"])
        if unit_named(match["unit"], ACC_SPELLINGS):
            return Axis(_sensor(letters(name or line.path.stem)), axis, match["unit"])
        return None

    return phone_header(line, times[0], axis_of, "android")  # it gives an iPhone's the same signs


def _sensor(name: str) -> Sensor:
    """`total` is only a guess: the values show whether it has gravity."""
    if "lin" in name or "withoutg" in name:
        return "linear"
    return "gravity" if "grav" in name else "total"
