"""The pages of accounts, and of who changed what."""

from flask import Blueprint, abort, g, render_template, request
from werkzeug import Response

from stridehub.errors import InputError
from stridehub.store import journal
from stridehub.store.accounts import account_key
from stridehub.store.passwords import SHORTEST, hash_password
from stridehub.web.backend import Backend
from stridehub.web.gate import Gate
from stridehub.web.guards import require_manager
from stridehub.web.replies import Notices, earlier_than


def account_pages(hub: Backend, notices: Notices, gate: Gate) -> Blueprint:
    pages = Blueprint("accounts", __name__)

    @pages.get("/accounts")
    def overview() -> str:
        accounts = [(each.name, each.manager) for each in gate.accounts().values()]
        return render_template("accounts.html", accounts=accounts, shortest=SHORTEST)

    @pages.post("/accounts")
    def add() -> Response:
        require_manager()
        return notices.attempt(lambda: _add(hub, gate), ".overview")

    @pages.post("/accounts/<any(reset, remove):action>")
    def act(action: str) -> Response:
        require_manager()
        return notices.attempt(lambda: _change_anothers(hub, action), ".overview")

    @pages.post("/accounts/password")
    def own_password() -> Response:
        if g.account is None:
            abort(404)
        return notices.attempt(lambda: _change_own_password(hub, gate), ".overview")

    @pages.get("/changes")
    def changes() -> str:
        entries = hub.read(lambda db: journal.entries(db, earlier_than()))
        more = len(entries) == journal.PAGE_ROWS
        return render_template("changes.html", entries=entries, more=more)

    return pages


def _add(hub: Backend, gate: Gate) -> str:
    name, manager = request.form.get("account", ""), "manager" in request.form
    done = hub.change("add_account", account=name, password_hash=_new_hash(name), manager=manager)
    if g.account is None:
        _stay_signed_in(gate, name)
    return done


def _change_anothers(hub: Backend, action: str) -> str:
    name = request.form.get("whose", "")
    if g.account and account_key(name) == account_key(g.account.name):
        raise InputError("That is your own account. Ask another manager.")
    if action == "remove":
        return hub.change("remove_account", account=name)
    return hub.change("set_password", account=name, password_hash=_new_hash(name))


def _change_own_password(hub: Backend, gate: Gate) -> str:
    name, current = g.account.name, request.form.get("current_password", "")
    if gate.check(name, current, request.remote_addr or "") is None:
        raise InputError("That is not your current password.")
    hub.change("set_password", account=name, password_hash=_new_hash(name))
    _stay_signed_in(gate, name)
    return "Changed your password, and signed you out everywhere else."


def _stay_signed_in(gate: Gate, name: str) -> None:
    gate.dismiss(g.secret)
    g.secret = gate.admit(gate.accounts()[account_key(name)])


def _new_hash(name: str) -> str:
    password = request.form.get("password", "")
    if password != request.form.get("password_again"):
        raise InputError("The two passwords differ. Type them again.")
    return hash_password(password, name)
