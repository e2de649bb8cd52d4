"""A wearer's own pages: their trends and alerts, this moment, and what to hand the doctor."""

from datetime import date, timedelta
from typing import Any

from flask import Blueprint, Response, render_template, request
from sqlite_utils import Database
from werkzeug import Response as Redirect

from stridehub.care.measures import AIDS
from stridehub.errors import NotFoundError
from stridehub.store.alerts import LONGEST_NOTE, alerts_of
from stridehub.store.day_summaries import DAY_COLUMNS, day_summaries
from stridehub.store.episodes import episodes_of
from stridehub.store.roster import wearer_by_id
from stridehub.store.spans import span_totals
from stridehub.web.alert_lines import alert_view
from stridehub.web.backend import Backend
from stridehub.web.device_lines import equipment_faults
from stridehub.web.episode_view import MOST_COMPARED, compare_episodes
from stridehub.web.need import need_of
from stridehub.web.pressure_view import soles
from stridehub.web.replies import Notices
from stridehub.web.span_view import span_view
from stridehub.web.spreadsheets import csv_download
from stridehub.web.trend_view import SPAN_DAYS, trends_view
from stridehub.web.wearer_view import is_simulated, score_view, wearer_view

EARLIEST_DAY = date(1969, 1, 1)  # an unset clock says 1970


def heading(hub: Backend, number: int, recent: bool = False) -> dict[str, Any]:
    """What `wearer_page.html` needs, and the statuses that it came from."""
    wearer, health = hub.wearer(number, recent)
    need = need_of(wearer, health, hub.today())
    return {"wearer": wearer, "health": health, "need": need, "simulated": is_simulated(wearer)}


def wearer_pages(hub: Backend, notices: Notices) -> Blueprint:
    pages = Blueprint("wearer", __name__, url_prefix="/wearers/<int:number>")

    def history(db: Database, number: int, span: str, last: date) -> dict[str, Any]:
        trends = trends_view(db, number, span, last, hub.today())
        return {
            "trends": trends,
            "totals": span_view(span_totals(db, number, trends.first, last)),
            "alerts": [alert_view(each, hub.today()) for each in alerts_of(db, number)],
        }

    @pages.get("")
    def trends(number: int) -> str:
        top, (span, last) = heading(hub, number), _chosen_span(hub.today())
        step = timedelta(SPAN_DAYS[span])
        return render_template(
            "trends.html",
            **top,
            **hub.read(lambda db: history(db, number, span, last)),
            span=span,
            earlier=last - step,
            later=min(last + step, hub.today()) if last < hub.today() else None,
            score=score_view(top["wearer"]),
            faults=equipment_faults(top["wearer"]),
            longest_note=LONGEST_NOTE,
        )

    @pages.post("/alerts/<int:alert_id>")
    def acknowledge(number: int, alert_id: int) -> Redirect:
        seen = {
            "name": hub.name_of(number),
            "alert_id": alert_id,
            "finding_count": request.form.get("finding_count", 0, int),
            "note": request.form.get("note", ""),
        }
        return notices.attempt(
            lambda: hub.change("acknowledge_alert", **seen), ".trends", number=number
        )

    @pages.get("/now")
    def now(number: int) -> str:
        top = heading(hub, number, recent=True)
        view = wearer_view(top["wearer"], top["health"]["stalled"])
        feet = soles(hub.ask("pressure", wearer_id=number))
        return render_template("now.html", **top, view=view, soles=feet)

    @pages.get("/pressure")
    def pressure(number: int) -> str:
        return render_template("soles.html", soles=soles(hub.ask("pressure", wearer_id=number)))

    @pages.get("/summary")
    def summary(number: int) -> str:
        def gather(db: Database) -> dict[str, Any]:
            episodes = episodes_of(db, number)[-MOST_COMPARED:]
            return history(db, number, "month", hub.today()) | {
                "aid": AIDS[wearer_by_id(db, number).aid],
                "comparison": compare_episodes(db, episodes, hub.today()),
            }

        top = heading(hub, number)
        score, faults = score_view(top["wearer"]), equipment_faults(top["wearer"])
        return render_template(
            "summary.html", **top, **hub.read(gather), score=score, faults=faults
        )

    @pages.get("/days.csv")
    def days(number: int) -> Response:
        name = hub.name_of(number)
        rows = hub.read(lambda db: [[name, *day.values()] for day in day_summaries(db, number)])
        hub.ask("note", what="Downloaded the daily figures.", wearer_id=number)
        return csv_download(f"wearer-{number}-days.csv", ["wearer", *DAY_COLUMNS], rows)

    return pages


def _chosen_span(today: date) -> tuple[str, date]:
    span = request.args.get("span", "month")
    try:
        last = date.fromisoformat(request.args.get("day", str(today)))
    except ValueError:
        last = date.min
    if span not in SPAN_DAYS or last < EARLIEST_DAY:
        raise NotFoundError("There is no such span of days. Choose one on the wearer's page.")
    return span, min(last, today)
