"""The pages that guide an enrolment."""

from flask import Blueprint, Response, render_template, request
from werkzeug import Response as Redirect

from stridehub.care.enrolment import PROGRAMMES
from stridehub.errors import InputError
from stridehub.web.archives import uploaded_files, zip_download
from stridehub.web.backend import Backend
from stridehub.web.replies import Notices
from stridehub.web.words import Line

NOTE = """These recordings are health data: keep them safe, and delete them afterwards.

On a computer with stridehub and its trainers installed, run this in this folder:

{command}

Then send every file of the new folder "model" back, on the enrolment's page.
"""


def enrol_pages(hub: Backend, notices: Notices) -> Blueprint:
    pages = Blueprint("enrol", __name__, url_prefix="/enrol")

    @pages.get("")
    def choose() -> str:
        return render_template(
            "enrol.html",
            wearers=hub.ask("status", recent=False)["wearers"],
            enrolments=hub.ask("enrolments"),
            programmes=PROGRAMMES,
        )

    @pages.post("")
    def start() -> Redirect:
        form = request.form
        try:
            number = hub.ask(
                "start_enrolment",
                name=form.get("name", ""),
                kind=form.get("kind", ""),
                agreed="agreed" in form,
            )
        except InputError as error:
            return notices.say(Line(str(error), "bad"), ".choose")
        return notices.say(None, ".guide", number=number)

    @pages.get("/<int:number>")
    def guide(number: int) -> str:
        return render_template("enrolment.html", e=hub.ask("enrolment", enrolment_id=number))

    @pages.post("/<int:number>/<any(record, clear, stop, train, offer):action>")
    def act(number: int, action: str) -> Redirect:
        def perform() -> None:
            if action == "offer":
                hub.ask(action, enrolment_id=number, files=uploaded_files())
            elif action in ("record", "clear"):
                hub.ask(action, enrolment_id=number, label=request.form.get("label", ""))
            else:
                hub.ask(action, enrolment_id=number)

        return notices.attempt(perform, ".guide", number=number)

    @pages.post("/<int:number>/<any(accept, discard):action>")
    def end(number: int, action: str) -> Redirect:
        if action == "discard":
            return notices.attempt(lambda: str(hub.ask(action, enrolment_id=number)), ".choose")
        seen = request.form.get("model_id", type=int)
        wearer_id = hub.ask("enrolment", enrolment_id=number)["wearer_id"]
        return notices.attempt(
            lambda: str(hub.ask(action, enrolment_id=number, model_id=seen)),
            "setup.overview",  # where cues are turned on
            number=wearer_id,
        )

    @pages.get("/<int:number>/recordings.zip")
    def recordings(number: int) -> Response:
        reply = hub.ask("recordings", enrolment_id=number)
        note = NOTE.format(command=reply["command"])
        return zip_download(f"enrolment-{number}.zip", reply["files"], note)

    return pages
