"""Sensor Logger: a table of x, y and z named after each sensor, or one table of them all."""

import re
from collections.abc import Sequence
from itertools import pairwise

from stridehub.recordings.cells import DELIMITERS, split_cells
from stridehub.recordings.formats.header import Candidate, Header, Sensor
from stridehub.recordings.formats.phone_columns import Axis, letters, phone_header

METADATA_NAME = "metadata.csv"
# The longest name first. Uncalibrated acceleration is in g on an iPhone, and in m/s² elsewhere.
SENSORS: dict[str, tuple[Sensor, str | None] | None] = {
    "accelerometeruncalibrated": ("uncalibrated", None),
    "gyroscopeuncalibrated": None,
    "totalacceleration": ("total", "m/s2"),
    "accelerometer": ("linear", "m/s2"),
    "magnetometer": None,
    "gyroscope": ("gyroscope", "rad/s"),
    "gravity": ("gravity", "m/s2"),
}
TITLE = re.compile(r"(?:([a-z]+) )?([xyz])")


def recognise(line: Candidate) -> Header | None:
    # A spreadsheet rounds the nanoseconds in `time` to minutes, and leaves the other alone.
    if "seconds elapsed" in line.plain:
        time: tuple[int, str | None] = (line.plain.index("seconds elapsed"), "s")
    elif sorted(filter(None, line.plain)) == ["time", "x", "y", "z"]:
        time = (line.plain.index("time"), None)
    else:
        return None
    stem = letters(line.path.name)
    named = next((name for name in SENSORS if name in stem and "watch" not in stem), None)

    def axis_of(title: str) -> Axis | None:
        if not (match := TITLE.fullmatch(title)):
            return None
        if not (match[1] or named):
            return Axis("unnamed", match[2], None)
        found = SENSORS.get(match[1] or str(named))
        return Axis(found[0], match[2], found[1]) if found else None

    is_android = named == "totalacceleration" or "totalacceleration x" in line.plain
    return phone_header(line, time, axis_of, "android" if is_android else None)


def phone_of(metadata: Sequence[str]) -> str | None:
    """With "Standardise Units & Frames" on, an iPhone's signs are an Android's."""
    for delimiter in DELIMITERS:
        rows = [cells for text in metadata if any(cells := split_cells(text.lower(), delimiter))]
        for titles, values in pairwise(rows):
            if "platform" in titles:
                fields = dict(zip(titles, values, strict=False))
                is_inverted = fields.get("platform") == "ios"
                return (
                    "iphone"
                    if is_inverted and fields.get("standardisation") != "true"
                    else "android"
                )
    return None
