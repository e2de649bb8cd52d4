"""Signing in and out."""

import re

from flask import Blueprint, g, redirect, render_template, request, url_for
from werkzeug import Response

from stridehub.store.accounts import account_key
from stridehub.web.backend import Backend
from stridehub.web.gate import Gate, TooManyAttemptsError

OUR_OWN_PATH = re.compile(r"(/[\w.-]+)+(\?[\w=&-]*)?", re.ASCII)


def sign_in_pages(hub: Backend, gate: Gate) -> Blueprint:
    pages = Blueprint("sign_in", __name__)

    @pages.get("/sign-in")
    def form() -> Response | str:
        if g.account or not gate.accounts():
            return _back()
        return render_template("sign_in.html")

    @pages.post("/sign-in")
    def enter() -> Response | tuple[str, int]:
        name, address = request.form.get("name", ""), request.remote_addr or ""
        try:
            g.account = gate.check(name, request.form.get("password", ""), address)
        except TooManyAttemptsError as error:
            return render_template("sign_in.html", name=name, problem=str(error)), 429
        if g.account is None:
            # What was typed as a name may be a password, so only a real name is recorded.
            if account := gate.accounts().get(account_key(name)):
                hub.ask("note", what=f"A wrong password for {account.name}, from {address}.")
            problem = "That name or password is wrong."
            return render_template("sign_in.html", name=name, problem=problem), 401
        gate.dismiss(g.secret)
        g.secret = gate.admit(g.account)
        hub.ask("note", what=f"Signed in from {address}.")
        return _back()

    @pages.post("/sign-out")
    def leave() -> Response:
        gate.dismiss(g.secret)
        return redirect(url_for(".form"), 303)

    return pages


def _back() -> Response:
    path = request.args.get("back", "")
    return redirect(path if OUR_OWN_PATH.fullmatch(path) else "/", 303)
