"""Times, counts and remarks as a person would say them."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal

from stridehub.gait.belt.asymmetry import Asymmetry

Status = dict[str, Any]  # the hub's status document, or a part of it
Tone = Literal["good", "plain", "warn", "bad"]

_UNITS = (("day", 86_400), ("hour", 3600), ("minute", 60))


@dataclass(frozen=True)
class Line:
    text: str
    tone: Tone = "plain"
    detail: str = ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def span(seconds: float) -> str:
    for unit, unit_s in _UNITS:
        if seconds >= unit_s:
            return counted(int(seconds // unit_s), unit)
    return counted(int(seconds), "second")


def ago(age_s: float | None) -> str:
    if age_s is None:
        return "before the hub last restarted"
    return "just now" if age_s < 60 else f"{span(age_s)} ago"


def duration(seconds: float) -> str:
    """Closer than `span`, for comparing."""
    minutes = round(seconds / 60)
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def short_date(day: date) -> str:
    return f"{day.day} {day:%b}"


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def since(day: date, today: date) -> str:
    if 0 < (today - day).days < 7:
        return f"{day:%A}"
    return f"{day.day} {day:%B}" if 0 <= (today - day).days < 300 else long_date(day)


def moment(at: float) -> str:
    when = datetime.fromtimestamp(at)
    return f"{when:%a} {when.day} {when:%b %Y, %H:%M}"


FILTERS = {each.__name__: each for each in (counted, duration, long_date, moment)}


def asymmetry_line(asymmetry: Asymmetry | None, threshold_pct: float) -> Line:
    if asymmetry is None:
        return Line("Not enough walking yet")
    size = f"{abs(asymmetry.difference_ms):.0f} ± {asymmetry.interval_ms:.0f} ms"
    leg = f"The {asymmetry.longer_side}" if asymmetry.longer_side else "One leg's"
    detail = f"{leg} step is longer by {size}"
    if asymmetry.percent <= asymmetry.interval_pct:
        detail = f"No clear difference between the legs: {size}"
    detail += f", over {counted(asymmetry.pair_count, 'pair')} of steps."
    text = f"{asymmetry.percent:.1f} ± {asymmetry.interval_pct:.1f}%"
    if asymmetry.exceeds(threshold_pct):
        return Line(text, "warn", f"{detail} That is above the threshold of {threshold_pct:g}%.")
    return Line(text, detail=detail)
