"""The pages of a wearer's single walks."""

from dataclasses import astuple, fields
from datetime import datetime, timedelta

from flask import Blueprint, Response, render_template, request
from sqlite_utils import Database

from stridehub.gait.instability import score_strides
from stridehub.signals.events import Step, Stride
from stridehub.store import walks
from stridehub.store.roster import Wearer, wearer_by_id
from stridehub.web.backend import Backend
from stridehub.web.replies import earlier_than
from stridehub.web.spreadsheets import csv_download
from stridehub.web.walk_view import walk_view
from stridehub.web.wearer import heading

ONE_WALK = "/<any(shoes, belt):source>/<int:walk_id>"


def walk_pages(hub: Backend) -> Blueprint:
    pages = Blueprint("walks", __name__, url_prefix="/wearers/<int:number>/walks")

    @pages.get("")
    def choose(number: int) -> str:
        top, only = heading(hub, number), request.args.get("source")
        lists = {
            source: hub.read(lambda db: walks.latest_walks(db, number, source, earlier_than()))  # noqa: B023
            for source in walks.TABLES
            if only not in walks.TABLES or only == source
        }
        return render_template("walks.html", **top, lists=lists, page_rows=walks.PAGE_ROWS)

    @pages.get(ONE_WALK)
    def show(number: int, source: str, walk_id: int) -> str:
        wearer, walk, strides, steps = hub.read(lambda db: _load(db, number, source, walk_id))
        score = score_strides([each for each in strides if not each.excluded], wearer.scoring)
        began = datetime.fromtimestamp(walk["at"] - walk["duration_s"])
        ended = datetime.fromtimestamp(walk["at"]) + timedelta(minutes=1)
        return render_template(
            "walk.html",
            **heading(hub, number),
            walk=walk,
            source=source,
            view=walk_view(strides, score, [steps], wearer.asymmetry_threshold_pct),
            episode={"day": began.date(), "start": f"{began:%H:%M}", "end": f"{ended:%H:%M}"},
        )

    @pages.get(f"{ONE_WALK}.csv")
    def export(number: int, source: str, walk_id: int) -> Response:
        wearer, walk, strides, steps = hub.read(lambda db: _load(db, number, source, walk_id))
        own = [each.name for each in fields(Stride if source == "shoes" else Step)]
        events: list[Stride | Step] = [*strides, *steps]
        rows = [(wearer.name, walk["simulated"], *astuple(each)) for each in events]
        hub.ask("note", what="Downloaded a walk.", wearer_id=number)
        return csv_download(
            f"wearer-{number}-walk-{walk_id}.csv", ["wearer", "simulated", *own], rows
        )

    return pages


def _load(
    db: Database, number: int, source: str, walk_id: int
) -> tuple[Wearer, walks.Row, list[Stride], list[Step]]:
    wearer = wearer_by_id(db, number)
    walk = walks.require_walk(db, number, source, walk_id)
    if source == "shoes":
        return wearer, walk, walks.strides_of(db, walk), []
    return wearer, walk, [], walks.steps_of(db, walk)
