"""What every request must pass, whichever route it is for. A new route is closed by default."""

import hashlib
import hmac
import ipaddress
import secrets
import socket
from collections.abc import Collection
from urllib.parse import urlsplit

from flask import Flask, abort, g, jsonify, redirect, request, url_for
from werkzeug import Response

from stridehub.store.accounts import Account
from stridehub.web.gate import Gate, TooManyAttemptsError

PUBLIC = ("static", "sign_in.form", "sign_in.enter")  # endpoints
POLL_HEADER = "Stridehub-Poll"  # from live.js: "active" if someone has touched the page since
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # with none, a browser also hides the Origin of our forms
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def guard(app: Flask, gate: Gate, names: Collection[str]) -> None:
    own = socket.gethostname().lower()
    known_names = {"localhost", own, f"{own.partition('.')[0]}.local", *names}
    app.jinja_env.globals["form_token"] = _form_token

    @app.before_request
    def check() -> Response | None:
        g.account, g.secret = None, request.cookies.get(_cookie_name(), "")
        _check_host(known_names)
        if gate.accounts():
            active = request.headers.get(POLL_HEADER, "active") == "active"
            g.account = gate.account_of(g.secret, active) or _program(gate)
            if g.account is None and request.endpoint not in PUBLIC:
                return _ask_to_sign_in()
        elif not _is_loopback(request.remote_addr):
            abort(403, "This hub has no account yet, so only the hub itself may see its page.")
        if g.account and request.endpoint == "sign_in.enter":  # from a second tab
            return redirect(url_for("sign_in.form", back=request.args.get("back")), 303)
        if request.method not in ("GET", "HEAD", "OPTIONS"):
            _check_form()
        return None

    @app.after_request
    def finish(response: Response) -> Response:
        response.headers.update(HEADERS)
        if g.get("secret") and g.secret != request.cookies.get(_cookie_name()):
            # Lax, so that a link from elsewhere does not look like a new browser.
            response.set_cookie(
                _cookie_name(), g.secret, httponly=True, samesite="Lax", secure=request.is_secure
            )
        return response


def require_manager() -> None:
    """With no accounts, whoever is at the hub itself is one."""
    if g.account is not None and not g.account.manager:
        abort(403, "Only a manager may do that.")


def _cookie_name() -> str:
    """A browser shares cookies between a host's ports, as when two hubs are tunnelled to."""
    return "stridehub-" + hashlib.sha256(request.host.encode()).hexdigest()[:8]


def _form_token() -> str:
    """Another site can send our cookie, but cannot read it, and so cannot work this out."""
    g.secret = g.get("secret") or secrets.token_urlsafe(32)
    return hmac.new(g.secret.encode(errors="replace"), b"form", "sha256").hexdigest()


def _check_host(known_names: Collection[str]) -> None:
    """A web site could point its own name at this machine. It cannot do that with an address."""
    name = request.host.rsplit(":", 1)[0].lower().rstrip(".")
    try:
        ipaddress.IPv4Address(name)
    except ValueError:
        if name not in known_names:
            abort(400, "The hub does not answer to that name. Add it to `names` under [web].")


def _check_form() -> None:
    origin = request.headers.get("Origin")
    if request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none") or (
        origin is not None and urlsplit(origin).netloc != request.host
    ):
        abort(403, "That came from another site, so it was refused. Use this page's own buttons.")
    sent = request.form.get("token", "").encode(errors="replace")
    if not hmac.compare_digest(sent, _form_token().encode()):
        abort(403, "That form was out of date, so nothing was changed. Go back, and reload it.")


def _program(gate: Gate) -> Account | None:
    """A program may read the status with an account's name and password."""
    given = request.authorization
    if request.endpoint != "status" or given is None or given.type != "basic":
        return None
    try:
        return gate.check(given.username or "", given.password or "", request.remote_addr or "")
    except TooManyAttemptsError as error:
        abort(429, str(error))


def _ask_to_sign_in() -> Response:
    if request.endpoint == "status" or POLL_HEADER in request.headers:
        # With no challenge: a browser would remember the answer, and never be signed out.
        response = jsonify(error="Sign in, or send an account's name and password as Basic auth.")
        response.status_code = 401
        return response
    back = request.full_path.rstrip("?") if request.method == "GET" and request.endpoint else "/"
    return redirect(url_for("sign_in.form", back=back if back != "/" else None), 303)


def _is_loopback(address: str | None) -> bool:
    return (address or "").startswith("127.")
