"""How headers spell units."""

import re
from collections.abc import Mapping

# The ², ° and µ take many forms once a file has been through another encoding.
ODD = r"[^\x00-\x7f]{1,4}|\?{1,2}"
TIME_SPELLINGS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msec|millis|milliseconds?",
    "us": rf"(u|{ODD})s(ec)?|micros|microseconds?",
    "ns": r"ns|nsec|nanos|nanoseconds?",
}
ACC_SPELLINGS = {"m/s2": rf"m[/_ ]?s(\^?-?2|[/_]?s|{ODD})", "g": "g", "mg": "mg"}
GYR_SPELLINGS = {
    "deg/s": rf"(deg(rees)?|{ODD})[/_ ]?s(ec)?|dps",
    "rad/s": r"rad(ians)?[/_ ]?s(ec)?",
}


def unit_named(text: str, spellings: Mapping[str, str]) -> str | None:
    text = text.lower().strip(" _()[]")
    return next((unit for unit, pattern in spellings.items() if re.fullmatch(pattern, text)), None)
