"""The pages of insole trials."""

import base64

from flask import Blueprint, render_template, request
from werkzeug import Response as Redirect

from stridehub.analysis.trials import Trial, rank
from stridehub.errors import InputError
from stridehub.web.backend import Backend
from stridehub.web.replies import Notices
from stridehub.web.trial_view import trial_view


def trial_pages(hub: Backend, notices: Notices) -> Blueprint:
    pages = Blueprint("trials", __name__, url_prefix="/trials")

    @pages.get("")
    def choose() -> str:
        return render_template("trials.html", wearers=hub.ask("status", recent=False)["wearers"])

    @pages.get("/<int:number>")
    def show(number: int) -> str:
        view = hub.ask("trials", wearer_id=number)
        conditions = rank(Trial.from_document(each["result"]) for each in view["trials"])
        results = trial_view(conditions, view["threshold_pct"]) if conditions else None
        return render_template("trial.html", t=view, results=results)

    @pages.post("/<int:number>/<any(record, stop, file, remove):action>")
    def act(number: int, action: str) -> Redirect:
        def perform() -> str | None:
            condition = request.form.get("condition", "")
            if action == "record":
                hub.ask("record_trial", wearer_id=number, condition=condition)
            elif action == "stop":
                hub.ask("stop_trial", wearer_id=number)
            elif action == "remove":
                hub.ask(
                    "remove_trial", wearer_id=number, trial_id=request.form.get("trial_id", 0, int)
                )
            elif upload := request.files.get("file"):
                content = base64.b64encode(upload.read()).decode()
                return str(
                    hub.ask(
                        "add_trial", wearer_id=number, condition=condition, content_base64=content
                    )
                )
            else:
                raise InputError("Choose a recording from the belt phone.")
            return None

        return notices.attempt(perform, ".show", number=number)

    return pages
