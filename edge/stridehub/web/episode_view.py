"""Episodes side by side, each against the earliest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import fmean, variance

from sqlite_utils import Database

from stridehub.care.measures import MEASURES, Measure
from stridehub.gait.belt.asymmetry import student_95
from stridehub.store.episodes import figures_of
from stridehub.web.words import Status, counted, long_date

MOST_COMPARED = 4
LEAST_DAYS_FOR_INTERVAL = 5


@dataclass(frozen=True)
class Comparison:
    episodes: list[Status]
    # By measure, a row for each episode: its title, figure, what that is from, and difference.
    tables: dict[str, list[tuple[str, str, str, str]]]
    mixed_baselines: bool


def compare_episodes(db: Database, episodes: Sequence[Status], today: date) -> Comparison:
    figures = [figures_of(db, each, str(today)) for each in episodes]
    tables = {}
    for name, measure in MEASURES.items():
        values = [each.values.get(name, []) for each in figures]
        if any(values) and not (name == "belt_walking" and MEASURES["walking"].title in tables):
            tables[measure.title] = [
                (
                    episode["title"],
                    measure.say(fmean(own)) if own else "Not measured",
                    counted(len(own), "day") if own and not episode["figures"] else "",
                    _difference(measure, values[0], own) if number else "",
                )
                for number, (episode, own) in enumerate(zip(episodes, values, strict=True))
            ]
    mixed = len({key for each in figures for key in each.baseline_ids}) > 1
    return Comparison(list(episodes), tables, mixed)


def episode_dates(episode: Status) -> str:
    first, last = (long_date(date.fromisoformat(episode[key][:10])) for key in ("first", "last"))
    if episode["figures"]:
        return f"{first}, {episode['first'][11:]} to {episode['last'][11:]}"
    return first if first == last else f"{first} to {last}"


def _difference(measure: Measure, reference: Sequence[float], own: Sequence[float]) -> str:
    """With Welch's 95% interval, at the cautious end of its degrees of freedom."""
    if not (reference and own):
        return ""
    change, fewest = fmean(own) - fmean(reference), min(len(own), len(reference))
    words = f"{round(change, measure.digits) + 0.0:+.{measure.digits}f}"
    if fewest < LEAST_DAYS_FOR_INTERVAL:
        return words
    error = math.sqrt(variance(own) / len(own) + variance(reference) / len(reference))
    interval = student_95(fewest - 1) * error
    verdict = "worse" if change * measure.worse > 0 else "better"
    verdict = verdict if abs(change) > interval else "no clear change"
    return f"{words} ± {measure.number(interval)}: {verdict}"
