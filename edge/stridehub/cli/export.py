"""`stridehub export`"""

from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stridehub.cli.common import PATH, tell, with_data_folder
from stridehub.errors import InputError

if TYPE_CHECKING:
    from sqlite_utils import Database

DAY = click.DateTime(["%Y-%m-%d"])

Days = list[tuple[dict[str, Any], dict[str, Any]]]  # each with its wearer


@click.command()
@click.option(
    "--format",
    "form",
    type=click.Choice(["csv", "fhir"], case_sensitive=False),
    help="CSV unless given, or unless --out ends in .json.",
)
@click.option("--out", type=PATH, metavar="FILE", help="A new file, in place of standard output.")
@click.option("--wearer", metavar="NAME", help="Only this one.")
@click.option("--from", "first", type=DAY, metavar="YYYY-MM-DD", help="The first day.")
@click.option("--to", "last", type=DAY, metavar="YYYY-MM-DD", help="The last day.")
@with_data_folder
def export(
    folder: Path,
    form: str | None,
    out: Path | None,
    wearer: str | None,
    first: datetime | None,
    last: datetime | None,
) -> None:
    """Write a hub's or a ward's finished days for care records, as CSV or a FHIR R4 bundle."""
    import json

    from stridehub.hub.control import read_database
    from stridehub.store.day_summaries import DAY_COLUMNS
    from stridehub.ward.fhir import bundle
    from stridehub.web.spreadsheets import csv_bytes

    if first and last and last < first:
        raise click.UsageError("--to is before --from.")
    span = [
        (each.date() if each else end).isoformat()
        for each, end in ((first, date.min), (last, date.max))
    ]
    days = _of(read_database(folder, _finished_days), wearer)
    days = [(who, day) for who, day in days if span[0] <= day["day"] <= span[1]]
    if form == "fhir" or (form is None and out and out.suffix.lower() == ".json"):
        content = json.dumps(bundle(days), ensure_ascii=False, indent=1).encode() + b"\n"
    else:
        rows = [[who["name"], who["hub"], *map(day.get, DAY_COLUMNS)] for who, day in days]
        content = csv_bytes(["wearer", "hub", *DAY_COLUMNS], rows)
    _write(out, content)
    tell(f"Exported {len(days):,} days." if days else "Note: there is no finished day to export.")


def _finished_days(db: "Database") -> Days:
    from stridehub.store.day_summaries import day_summaries
    from stridehub.ward.archive import collected_days

    own = [
        (wearer, day)
        for wearer in list(db.query("SELECT id, uid, name, NULL AS hub FROM wearers ORDER BY name"))
        for day in day_summaries(db, wearer["id"])
        if day["day"] < date.today().isoformat()
    ]
    return [*own, *collected_days(db)]


def _of(days: Days, name: str | None) -> Days:
    from stridehub.documents import did_you_mean
    from stridehub.store.roster import tidy_name

    if name is None:
        return days
    own = [(who, day) for who, day in days if who["name"].casefold() == tidy_name(name).casefold()]
    if not own:
        hint = did_you_mean(name, sorted({who["name"] for who, _ in days}))
        raise InputError(f"No wearer called {name!r} has a finished day. {hint}")
    return own


def _write(out: Path | None, content: bytes) -> None:
    if out is None:
        click.echo(content, nl=False)
        return
    try:
        out.touch(mode=0o600, exist_ok=False)  # it is health data
        out.write_bytes(content)
    except OSError as error:
        raise InputError(f"{out}: cannot be written ({error.strerror}). Choose another.") from error
