"""A wearer's days, as the flat records that downloads, exports and the broker all carry."""

from collections.abc import Iterator
from typing import Any

from sqlite_utils import Database

from stridehub.signals.events import GAIT_CLASSES
from stridehub.store.hours import days_between
from stridehub.store.spans import day_totals

MEASURE_COLUMNS = {
    "instability": "instability",
    "speed": "speed_m_s",
    "asymmetry": "step_asymmetry_pct",
    "belt_asymmetry": "belt_step_asymmetry_pct",
    "walking": "walking_min",
    "belt_walking": "belt_walking_min",
    "clearance": "toe_clearance_mm",
}
COUNT_COLUMNS = ("stride_count", "belt_step_count", "cue_count", "heeded_cue_count")
TIME_COLUMNS = (
    *("upright_s", "slouched_s", "standing_s"),
    *(f"{name.replace('-', '_')}_s" for name in GAIT_CLASSES),
)
FIGURE_COLUMNS = (*MEASURE_COLUMNS.values(), *COUNT_COLUMNS, *TIME_COLUMNS)
DAY_COLUMNS = ("day", "simulated", "baseline", *FIGURE_COLUMNS)
DIGITS = 4


def day_summaries(db: Database, wearer_id: int) -> Iterator[dict[str, Any]]:
    """With `DAY_COLUMNS`. A figure that was not measured is None."""
    totals = day_totals(db, wearer_id)
    simulated = db["wearers"].count_where("id = ? AND simulated", [wearer_id]) > 0
    for day in days_between(db, wearer_id, "0", "9999-99"):
        own = totals.get(day.day, {})
        figures = {column: day.values.get(name) for name, column in MEASURE_COLUMNS.items()}
        figures |= {name: own.get(name, 0) for name in COUNT_COLUMNS}
        figures |= {name: own.get(name) or None for name in TIME_COLUMNS}
        rounded = {name: value and round(value, DIGITS) for name, value in figures.items()}
        head = {"day": day.day, "simulated": day.simulated or simulated}
        yield head | {"baseline": day.baseline_id} | rounded
