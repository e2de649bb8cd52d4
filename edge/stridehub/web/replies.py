"""After a button is pressed: do it, go back to a page, and say there what came of it."""

import math
import secrets
import threading
from collections.abc import Callable
from typing import Any

from flask import redirect, request, url_for
from werkzeug import Response

from stridehub.errors import InputError
from stridehub.web.words import Line

MOST_KEPT = 100
LONGEST_TYPED = 2000


class Notices:
    """The address carries only a token, so no link can put words on the page."""

    def __init__(self) -> None:
        self._waiting: dict[str, dict[str, Any]] = {}
        self._lock = threading.Lock()

    def take(self) -> dict[str, Any]:
        """For a template: what was `said`, and what was `typed` in a form that was refused."""
        with self._lock:
            return self._waiting.pop(request.args.get("said", ""), {"said": None, "typed": {}})

    def attempt(self, act: Callable[[], str | None], endpoint: str, **values: Any) -> Response:
        try:
            done = act()
        except InputError as error:
            return self.say(Line(str(error), "bad"), endpoint, **values)
        return self.say(Line(done) if done else None, endpoint, **values)

    def say(self, line: Line | None, endpoint: str, **values: Any) -> Response:
        if line:
            typed = {
                name: text[:LONGEST_TYPED]
                for name, text in request.form.items()
                if line.tone == "bad" and "password" not in name
            }
            values["said"] = secrets.token_urlsafe(8)
            with self._lock:
                self._waiting[values["said"]] = {"said": line, "typed": typed}
                if len(self._waiting) > MOST_KEPT:
                    del self._waiting[next(iter(self._waiting))]
        return redirect(url_for(endpoint, **values), 303)


def typed_number(field: str, label: str) -> float:
    text = request.form.get(field, "").strip()
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not abs(number) < 1e9:
        raise InputError(f"“{label}” needs a number, not “{text[:20]}”.")
    return number


def earlier_than() -> int | None:
    """The row that a long list goes on from."""
    row_id = request.args.get("before", 0, int)
    return row_id if 0 < row_id < 2**63 else None
