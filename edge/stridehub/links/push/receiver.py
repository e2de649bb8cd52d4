"""The one route that the network can reach. It takes samples, and gives nothing away."""

import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException

from stridehub.errors import InputError
from stridehub.links.inbox import Inbox
from stridehub.links.push.batches import parse_batch
from stridehub.links.push.phone import PushingPhone
from stridehub.wire.push_tokens import token_digest

MOST_BODY_BYTES = 1_000_000  # about 20 s of three sensors at 100 Hz
SHOWN_TO_USER = 499  # Sensor Logger shows the text of a reply with this status

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PushPass:
    device_id: int
    inverted: bool


class PushReceiver:
    def __init__(self, inbox: Inbox, clock: Callable[[], float]) -> None:
        self.passes: Mapping[str, PushPass] = {}  # by the token's digest; replace it whole
        self.refused_count = 0
        self.app = Flask(__name__, static_folder=None)
        self.app.config["MAX_CONTENT_LENGTH"] = MOST_BODY_BYTES
        self.app.post("/push/<token>")(self._push)
        self.app.register_error_handler(Exception, self._refuse)
        self._inbox, self._clock = inbox, clock
        self._phones: dict[int, PushingPhone] = {}
        self._lock = threading.Lock()

    def _push(self, token: str) -> Response:
        given = self.passes.get(token_digest(token))
        if given is None:
            raise InputError("This address is not known to the hub. Ask staff for a new one.")
        with self._lock:
            now_s = self._clock()
            if given.device_id not in self._phones:
                self._phones[given.device_id] = PushingPhone(given.device_id, self._inbox)
            phone = self._phones[given.device_id]
            if not phone.requests.take(1, now_s):
                raise InputError("Too many messages. Set the batch period to 1 second.")
            if batch := parse_batch(request.get_data(), given.inverted):
                if not phone.samples.take(len(batch.time_us), now_s):
                    raise InputError("Too many samples. Set the sampling rate to 100 Hz.")
                phone.add(batch, now_s)
        return Response("OK", mimetype="text/plain")

    def _refuse(self, error: Exception) -> Response:
        self.refused_count += 1
        if isinstance(error, InputError):
            return Response(str(error), SHOWN_TO_USER, mimetype="text/plain")
        if isinstance(error, HTTPException) and error.code == 413:
            words = "That message is too large. Set the batch period to 1 second."
            return Response(words, SHOWN_TO_USER, mimetype="text/plain")
        if isinstance(error, HTTPException):
            return Response(error.name, error.code, mimetype="text/plain")
        # Flask's own report would put the address, and so the token, in the log.
        log.error("A phone's push failed.", exc_info=error)
        return Response("The hub could not take that.", 500, mimetype="text/plain")
