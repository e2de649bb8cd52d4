"""The page of models."""

from flask import Blueprint, Response, render_template, request
from werkzeug import Response as Redirect

from stridehub.care.enrolment import PROGRAMMES
from stridehub.inference.toe_clearance import TOE_CLEARANCE
from stridehub.web.archives import uploaded_files, zip_download
from stridehub.web.backend import Backend
from stridehub.web.replies import Notices

TITLES = {kind: each.title for kind, each in PROGRAMMES.items()} | {TOE_CLEARANCE: "Toe clearance"}
CHANGES = {"use": "use_model", "rollback": "roll_back_model", "stop": "stop_model"}


def model_pages(hub: Backend, notices: Notices) -> Blueprint:
    pages = Blueprint("models", __name__)

    @pages.get("/models")
    def overview() -> str:
        wearers = hub.ask("status", recent=False)["wearers"]
        return render_template(
            "models.html", wearers=wearers, models=hub.ask("models"), titles=TITLES
        )

    @pages.post("/models")
    def install() -> Redirect:
        name = request.form.get("name") or None
        return notices.attempt(
            lambda: hub.change("install_models", name=name, files=uploaded_files()), ".overview"
        )

    @pages.post("/models/<int:number>/<any(use, rollback, stop):action>")
    def act(number: int, action: str) -> Redirect:
        return notices.attempt(lambda: hub.change(CHANGES[action], model_id=number), ".overview")

    @pages.get("/models/<int:number>.zip")
    def export(number: int) -> Response:
        return zip_download(f"model-{number}.zip", hub.ask("model_files", model_id=number))

    return pages
