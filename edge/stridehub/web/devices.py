"""The page on which staff add a wearer, and pair the devices that the hub hears."""

from contextlib import suppress

from flask import Blueprint, render_template, request
from werkzeug import Response

from stridehub.care.measures import AIDS
from stridehub.documents import decode_text
from stridehub.errors import InputError
from stridehub.store.device_changes import device_name
from stridehub.web.backend import Backend
from stridehub.web.replies import Notices
from stridehub.web.words import Line, Status, ago
from stridehub.wire.frames import parse_device_id

NEAR_DBM = -65  # about arm's length to a few metres


def device_pages(hub: Backend, notices: Notices) -> Blueprint:
    pages = Blueprint("devices", __name__, url_prefix="/setup")
    pages.add_app_template_filter(device_name)

    @pages.get("")
    def overview() -> str:
        status = hub.ask("status", recent=False)
        bluetooth = status["hub"]["bluetooth"] or {"nearby": [], "links": []}
        return render_template(
            "devices.html",
            wearers=status["wearers"],
            heard=[(each, _heard_line(each)) for each in status["unknown_devices"]],
            nearby=[
                (each["address"], _nearby_line(each))
                for each in sorted(bluetooth["nearby"], key=lambda each: each["address"])
            ],
            stuck=[
                Line(f"{each['name']} is not connected", "warn", each["problem"])
                for each in bluetooth["links"]
                if each["problem"]
            ],
            aids=AIDS,
        )

    @pages.post("/wearers")
    def add_wearer() -> Response:
        def perform() -> str:
            name, aid = request.form.get("name", ""), request.form.get("aid", "none")
            done = hub.change("add_wearer", name=name)
            if aid in AIDS and aid != "none":
                hub.change("set_aid", name=name, aid=aid)
            return done

        return notices.attempt(perform, ".overview")

    @pages.post("/connect")
    def connect() -> Response:
        def perform() -> str:
            address, bluetooth = request.form.get("address"), hub.ask("status")["hub"]["bluetooth"]
            if not bluetooth or all(each["address"] != address for each in bluetooth["nearby"]):
                raise InputError("That device is no longer nearby. Switch it on, near the hub.")
            hub.ask("try_address", address=address)
            return (
                "Connecting. On a phone, let a hub join, and accept its request. It will then "
                "be listed below, ready to pair."
            )

        return notices.attempt(perform, ".overview")

    @pages.post("/pair")
    def pair() -> Response:
        return notices.attempt(lambda: _pair(hub), ".overview")

    return pages


def _pair(hub: Backend) -> str:
    form, status = request.form, hub.ask("status", recent=False)
    device = next((d for d in status["unknown_devices"] if d["id"] == form.get("device")), None)
    if device is None:
        raise InputError("That device is paired already, or no longer heard.")
    links = (status["hub"]["bluetooth"] or {}).get("links", ())
    address = next((each["address"] for each in links if each["name"] == device["link"]), None)
    files = {
        key: decode_text(upload.read(), f"The {key}")
        if (upload := request.files.get(key))
        else None
        for key in ("layout", "calibration")
    }
    done = hub.change(
        "pair_device",
        device_id=parse_device_id(device["id"]),
        name=hub.name_of(form.get("wearer", 0, int)),
        foot=device["claimed_place"] or form.get("place", ""),
        address=address,
        **files,
    )
    if address:
        with suppress(InputError):
            hub.ask("stop_trying", address=address)
    return done


def _heard_line(device: Status) -> Line:
    kind = (
        device_name(device["claimed_place"]).capitalize() if device["claimed_place"] else "Device"
    )
    simulated = "Simulated. " if device["simulated"] else ""
    detail = f"{simulated}Heard {ago(device['silent_s'])} on {device['link']}."
    return Line(f"{kind} {device['id']}", detail=detail)


def _nearby_line(device: Status) -> Line:
    """With no figure that keeps changing, so that the list holds still under a finger."""
    distance = "Close by" if device["rssi_dbm"] >= NEAR_DBM else "Further off"
    text = f"{device['kind'].capitalize()} {device['address']}"
    return Line(text, detail=f"{distance}, on Bluetooth. {device['name']}")
