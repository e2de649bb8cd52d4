"""The nurses' station: every room in order of need. A silent hub never reads as a well resident."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from flask import Blueprint, Flask, render_template, request
from werkzeug import Response

from stridehub.store.records import Stamp
from stridehub.ward.collector import SILENT_AFTER_S, Collector, Room
from stridehub.web.app import base_app
from stridehub.web.backend import Backend
from stridehub.web.gate import Gate
from stridehub.web.glance import GlanceView, Row, arrange
from stridehub.web.guards import require_manager
from stridehub.web.hub_lines import safekeeping
from stridehub.web.need import Need
from stridehub.web.replies import Notices
from stridehub.web.words import Line, Status, counted, span

MENU = [("Rooms", "page", (None,)), ("Set-up", "hubs.overview", ("hubs", "accounts"))]
SETUP_MENU = [
    ("Hubs", "hubs.overview"),
    ("Accounts", "accounts.overview"),
    ("Who changed what", "accounts.changes"),
]


def create_ward_app(
    ward: Backend, collector: Collector, gate: Gate, names: Collection[str]
) -> Flask:
    notices, hubs = Notices(), Blueprint("hubs", __name__, url_prefix="/hubs")
    app = base_app(ward, gate, names, notices, MENU, SETUP_MENU)

    @app.get("/")
    def page() -> str:
        return render_template(
            "ward.html", view=ward_view(collector, ward.ask("health"), ward.now())
        )

    @hubs.get("")
    def overview() -> str:
        now = ward.now()
        listed = [
            (name, room.status, _silence(room, now)) for name, room in collector.rooms.items()
        ]
        return render_template("hubs.html", hubs=sorted(listed, key=lambda each: each[0]))

    @hubs.post("/forget")
    def forget() -> Response:
        require_manager()
        hub = request.form.get("hub", "")
        return notices.attempt(lambda: str(ward.ask("forget_hub", hub=hub)), ".overview")

    app.register_blueprint(hubs)
    return app


def ward_view(collector: Collector, health: Status, now: Stamp) -> GlanceView:
    rooms, is_deaf = collector.rooms, not collector.connection.is_connected
    rows = [row for name, room in rooms.items() for row in _rows(name, room, now, is_deaf)]
    return arrange(rows, list(_health(collector, health)), "ward")


def _silence(room: Room, now: Stamp) -> str | None:
    if now.uptime_s - room.live_s <= SILENT_AFTER_S:
        return None
    known = room.heard_at is not None and room.heard_at <= now.at
    return f"Hub silent for {span(now.at - (room.heard_at or 0))}" if known else "Hub silent"


def _rows(name: str, room: Room, now: Stamp, is_deaf: bool) -> Iterator[Row]:
    status, trouble = room.status, None
    place, url = status.get("title") or name, status.get("url")
    if silence := "Not known, as the ward has lost the broker" if is_deaf else _silence(room, now):
        trouble = Need("unmeasured", silence)
    elif status["faults"]:
        trouble = Need("equipment", " ".join(status["faults"]).rstrip("."))
    for uid, wearer in status.get("wearers", {}).items():
        need = Need(wearer["need"], wearer["sentence"], wearer["equipment"])
        if trouble and need.kind == "alert":
            need = replace(need, equipment=trouble.sentence)
        elif trouble and (silence or trouble.rank < need.rank):
            need = trouble
        elif trouble:
            need = replace(need, equipment=trouble.sentence)
        link = f"{url}wearers/{wearer['id']}"
        yield Row(uid, wearer["name"], wearer["simulated"], need, "", link, place)
    if not status.get("wearers"):
        yield Row(name, "", False, trouble or Need("unknown", "No wearers yet"), "", url, place)


def _health(collector: Collector, health: Status) -> Iterator[Line]:
    if problem := collector.connection.problem:
        yield Line("The ward is not hearing the hubs.", "bad", problem)
    else:
        yield Line(f"Connected to the broker, with {counted(len(collector.rooms), 'hub')}", "good")
    if problem := collector.problem or health["database_problem"]:
        yield Line("Nothing is being saved.", "bad", f"{problem}. The hubs keep it meanwhile.")
    for hub, count in sorted(dict(collector.dropped).items()):
        detail = "Malformed, oversized, or from a newer release."
        yield Line(f"{counted(count, 'message')} from {hub} dropped", "warn", detail)
    yield from safekeeping(health)
