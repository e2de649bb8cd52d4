"""The pages put together."""

from collections.abc import Collection, Sequence

from flask import Flask, Response, g, jsonify, render_template, request
from werkzeug.exceptions import HTTPException

from stridehub.errors import InputError, NotFoundError
from stridehub.web.accounts import account_pages
from stridehub.web.archives import MOST_UPLOAD_BYTES
from stridehub.web.backend import Backend
from stridehub.web.charts import SHAPES
from stridehub.web.devices import device_pages
from stridehub.web.enrol import enrol_pages
from stridehub.web.episodes import episode_pages
from stridehub.web.gate import Gate
from stridehub.web.glance import glance_view
from stridehub.web.guards import guard
from stridehub.web.models import model_pages
from stridehub.web.replies import Notices
from stridehub.web.sign_in import sign_in_pages
from stridehub.web.trials import trial_pages
from stridehub.web.walks import walk_pages
from stridehub.web.wearer import wearer_pages
from stridehub.web.wearer_setup import wearer_setup_pages
from stridehub.web.words import FILTERS

HTTP_WORDS = {
    404: "There is no such page.",
    405: "That address only answers a button. Go to one of the pages above.",
    413: "That is too large. Send a model's own files, or a recording under 8 MB; gzip helps.",
    500: "The hub could not do that. Its log says why.",
}


# Each link's words and endpoint; and for the main ones, the blueprints that it stands for.
MENU = [
    ("Wearers", "page", (None, "wearer", "walks", "episodes", "setup")),
    ("Enrol", "enrol.choose", ("enrol",)),
    ("Insole trials", "trials.choose", ("trials",)),
    ("Set-up", "devices.overview", ("devices", "models", "accounts")),
]
SETUP_MENU = [
    ("Wearers and devices", "devices.overview"),
    ("Models", "models.overview"),
    ("Accounts", "accounts.overview"),
    ("Who changed what", "accounts.changes"),
]


def create_app(hub: Backend, gate: Gate, names: Collection[str] = ()) -> Flask:
    notices = Notices()
    app = base_app(hub, gate, names, notices, MENU, SETUP_MENU)
    app.register_blueprint(walk_pages(hub))
    for pages in (
        *(wearer_pages, episode_pages, wearer_setup_pages),
        *(device_pages, enrol_pages, model_pages, trial_pages),
    ):
        app.register_blueprint(pages(hub, notices))

    @app.get("/")
    def page() -> str:
        now = hub.ask("status", recent=False)
        unpaired_count = len(now["unknown_devices"])
        return render_template("glance.html", view=glance_view(now), unpaired_count=unpaired_count)

    @app.get("/api/status")
    def status() -> Response:
        return jsonify(hub.ask("status"))

    return app


def base_app(
    hub: Backend,
    gate: Gate,
    names: Collection[str],
    notices: Notices,
    menu: Sequence[object],
    setup_menu: Sequence[object],
) -> Flask:
    """What a hub and a ward share: the guards, signing in, accounts and errors."""
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = MOST_UPLOAD_BYTES
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(FILTERS)
    app.jinja_env.globals.update(shapes=SHAPES, menu=menu, setup_menu=setup_menu)
    guard(app, gate, names)
    app.register_blueprint(sign_in_pages(hub, gate))
    app.register_blueprint(account_pages(hub, notices, gate))

    @app.context_processor
    def common() -> dict[str, object]:
        account = g.get("account")
        return notices.take() | {
            "account": account and account.name,
            "is_manager": account.manager if account else not gate.accounts(),
            "signed_out": account is None and bool(gate.accounts()),
            "idle_s": gate.idle_s,
        }

    @app.get("/alive")
    def alive() -> tuple[str, int]:
        return "", 204

    @app.errorhandler(InputError)
    def explain(error: InputError) -> tuple[str, int]:
        code = 404 if isinstance(error, NotFoundError) else 409
        return render_template("problem.html", words=str(error)), code

    @app.errorhandler(HTTPException)
    def explain_http(error: HTTPException) -> tuple[Response | str, int]:
        code = error.code or 500
        words = HTTP_WORDS.get(code, error.description)
        if request.endpoint == "status":
            return jsonify(error=words), code
        return render_template("problem.html", words=words), code

    return app
