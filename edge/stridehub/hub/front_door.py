"""Where the pages listen. With no account that is loopback, whatever the settings say."""

import ipaddress
import logging
import socket
from collections.abc import Mapping
from contextlib import ExitStack

from flask import Flask

from stridehub.errors import InputError
from stridehub.hub.settings import Settings
from stridehub.store.accounts import Account
from stridehub.web.archives import MOST_UPLOAD_BYTES
from stridehub.web.server import listen, serving_pages
from stridehub.web.tls import serving_tls, tls_context

LOOPBACK = "127.0.0.1"

log = logging.getLogger(__name__)


class FrontDoor:
    def __init__(self, settings: Settings, accounts: Mapping[str, Account]) -> None:
        self.accounts = accounts  # kept here, so that staff can sign in while the disk fails
        self.problem: str | None = None
        self.url = ""
        self._host, self._port = settings.host, settings.port
        self._tls = tls_context(*settings.tls_files) if settings.tls_files else None
        self._is_wide = not ipaddress.ip_address(settings.host).is_loopback
        self._held_back = self._is_wide and not accounts
        self._app: Flask | None = None
        self._servers = ExitStack()

    def open(self, app: Flask) -> None:
        self._app = app
        self._serve(app, LOOPBACK if self._held_back else self._host)
        if self._held_back:
            self.problem = (
                "There is no account yet, so only this machine can see the page. Add one under "
                "Set-up, or with `stridehub account add NAME`."
            )
            log.warning(self.problem)

    def close(self) -> None:
        self._app = None
        self._servers.close()

    def follow(self, accounts: Mapping[str, Account]) -> None:
        self.accounts = accounts
        if accounts and self._held_back and self._app:
            try:
                self._serve(self._app, self._host)
                self.problem = None
            except InputError as error:
                self.problem = str(error)
            self._held_back = False

    def link(self) -> str:
        """The page's address, as another machine would need it."""
        return self.url.replace("0.0.0.0", f"{socket.gethostname().partition('.')[0]}.local")

    def status(self) -> dict[str, object]:
        return {
            "url": self.link(),
            "problem": self.problem,
            "unencrypted": self._is_wide and not (self._held_back or self._tls),
        }

    def _serve(self, app: Flask, host: str) -> None:
        # Held back, the port is shared: the wider listener then joins with no request cut off.
        listener = listen(host, self._port, "[web]", shared=self._held_back)
        self._port = listener.getsockname()[1]
        if self._tls:
            serving = serving_tls(app, listener, self._tls, MOST_UPLOAD_BYTES)
        else:
            serving = serving_pages(app, listener, MOST_UPLOAD_BYTES)
        self.url = self._servers.enter_context(serving)
