"""CSV for spreadsheets, in which a person's text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence

from flask import Response, send_file

FORMULA_STARTS = tuple("=+-@\t\r＝＋－＠")  # noqa: RUF001 (some locales obey the wide ones)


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
