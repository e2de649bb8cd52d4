"""Physics Toolbox: `time`, then gFx in g, ax without gravity, and wx."""

import re
from dataclasses import replace

from stridehub.recordings.formats.header import Candidate, Header, Sensor
from stridehub.recordings.formats.phone_columns import Axis, phone_header

SENSORS: dict[str, tuple[Sensor, str]] = {
    "gf": ("total", "g"),
    "a": ("linear", "m/s2"),
    "w": ("gyroscope", "rad/s"),
}
TITLE = re.compile(r"(gf|a|w)([xyz])(?: ?\((.+)\))?")
DATE = re.compile(
    r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d[.,]\d{4}\b"
)  # as only the iPhone's app writes it
IPHONE = (
    "It is laid out as Physics Toolbox does on an iPhone, whose signs are reversed, and was read "
    "so. From an Android, left and right would be swapped: give --phone android."
)


def recognise(line: Candidate) -> Header | None:
    times = [n for n, title in enumerate(line.plain) if title in ("time", "time (s)")]
    if not times:
        return None
    is_iphone = "gftotal" in line.plain or any(map(DATE.search, line.head[line.offset :]))
    header = phone_header(line, (times[0], "s"), _axis_of, "iphone" if is_iphone else "android")
    return replace(header, warnings=(IPHONE,)) if header and is_iphone else header


def _axis_of(title: str) -> Axis | None:
    if not (match := TITLE.fullmatch(title)):
        return None
    sensor, unit = SENSORS[match[1]]
    return Axis(sensor, match[2], match[3] or unit)
