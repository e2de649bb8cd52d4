"""AndroSensor: columns such as "ACCELEROMETER X (m/s²)", and the times at the far end."""

import re

from stridehub.recordings.formats.header import Candidate, Header, Sensor
from stridehub.recordings.formats.phone_columns import Axis, phone_header

SENSORS: dict[str, Sensor] = {
    "accelerometer": "total",
    "linear acceleration": "linear",
    "gravity": "gravity",
    "gyroscope": "gyroscope",
}
TITLE = re.compile(rf"({'|'.join(SENSORS)}) ([xyz]) ?\((.+)\)")
TIMES = {"time since start in ms": "ms", "yyyy-mo-dd hh-mi-ss sss": None}


def recognise(line: Candidate) -> Header | None:
    for title, unit in TIMES.items():
        if title in line.plain:
            return phone_header(line, (line.plain.index(title), unit), _axis_of, "android")
    return None


def _axis_of(title: str) -> Axis | None:
    match = TITLE.fullmatch(title)
    return Axis(SENSORS[match[1]], match[2], match[3]) if match else None
