"""CSV for spreadsheets, in which a person's text stays text."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from flask import Response, send_file
from sqlite_utils import Database

from stridehub.signals.events import GAIT_CLASSES
from stridehub.store.hours import days_between
from stridehub.store.roster import wearer_by_id
from stridehub.store.spans import day_totals

FORMULA_STARTS = tuple("=+-@\t\r＝＋－＠")  # noqa: RUF001 (some locales obey the wide ones)
MEASURE_COLUMNS = {
    "instability": "instability",
    "speed": "speed_m_s",
    "asymmetry": "step_asymmetry_pct",
    "belt_asymmetry": "belt_step_asymmetry_pct",
    "walking": "walking_min",
    "belt_walking": "belt_walking_min",
    "clearance": "toe_clearance_mm",
}
TIME_COLUMNS = (
    *("upright_s", "slouched_s", "standing_s"),
    *(f"{name.replace('-', '_')}_s" for name in GAIT_CLASSES),
)
COUNT_COLUMNS = ("stride_count", "belt_step_count", "cue_count", "heeded_cue_count")
DAY_COLUMNS = (
    *("wearer", "day", "simulated", "baseline"),
    *MEASURE_COLUMNS.values(),
    *COUNT_COLUMNS,
    *TIME_COLUMNS,
)


def day_rows(db: Database, wearer_id: int) -> Iterator[list[object]]:
    """For `DAY_COLUMNS`. A figure that was not measured is empty."""
    wearer, totals = wearer_by_id(db, wearer_id), day_totals(db, wearer_id)
    for day in days_between(db, wearer_id, "0", "9999-99"):
        own = totals.get(day.day, {})
        yield [
            *(wearer.name, day.day, day.simulated or wearer.simulated, day.baseline_id),
            *(day.values.get(name) for name in MEASURE_COLUMNS),
            *(own.get(name, 0) for name in COUNT_COLUMNS),
            *(own.get(name) or None for name in TIME_COLUMNS),
        ]


def csv_bytes(columns: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """With a byte-order mark, or Excel would misread any accent."""
    text = io.StringIO()
    # Quoted, a name stays one cell where a spreadsheet splits at semicolons.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [_cell(each) for each in row] for row in (columns, *rows)
    )
    return text.getvalue().encode("utf-8-sig")


def csv_download(name: str, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> Response:
    content = io.BytesIO(csv_bytes(columns, rows))
    return send_file(content, "text/csv", as_attachment=True, download_name=name)


def _cell(value: object) -> object:
    if isinstance(value, str):
        # The same goes for what follows a semicolon, which may start a cell of its own.
        parts = value.split(";")
        return ";".join(f"'{p}" if p.lstrip(' "').startswith(FORMULA_STARTS) else p for p in parts)
    if isinstance(value, bool):
        return int(value)
    return round(value, 4) if isinstance(value, float) else value
