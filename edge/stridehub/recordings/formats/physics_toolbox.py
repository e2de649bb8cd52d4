"""Physics Toolbox: `time`, then gFx in g, ax without gravity, and wx."""

import re

from stridehub.recordings.formats.header import Candidate, Header, Sensor
from stridehub.recordings.formats.phone_columns import Axis, letters, phone_header

SENSORS: dict[str, tuple[Sensor, str]] = {
    "gf": ("total", "g"),
    "a": ("linear", "m/s2"),
    "w": ("gyroscope", "rad/s"),
}
TITLE = re.compile(r"(gf|a|w)([xyz])(?:\((.+)\))?")
DATE_AND_TIME = re.compile(r"\d([-/.])\d\d?\1\d{1,4}[ T]\d\d?:")


def recognise(line: Candidate) -> Header | None:
    times = [n for n, title in enumerate(line.plain) if title in ("time", "time (s)")]
    if not (times and any(map(_axis_of, line.plain))):
        return None
    # The iPhone's app gives dates and gFTotal; Android's gives no date, and TgF.
    titles = set(map(letters, line.plain))
    has_dates = any(map(DATE_AND_TIME.search, line.head[line.offset :]))
    is_iphone = "gftotal" in titles or (has_dates and "tgf" not in titles)
    return phone_header(line, (times[0], "s"), _axis_of, "iphone" if is_iphone else "android")


def _axis_of(title: str) -> Axis | None:
    if not (match := TITLE.fullmatch(title.replace(" ", ""))):
        return None
    sensor, unit = SENSORS[match[1]]
    return Axis(sensor, match[2], match[3] or unit)
