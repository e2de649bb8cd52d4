"""Serve the pages with waitress, on threads of their own."""

import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from wsgiref.types import WSGIApplication

from waitress import wasyncore
from waitress.server import create_server

from stridehub.errors import InputError

IDLE_S = 30  # a phone that leaves the network never closes its connection
THREADS = 4  # a press may wait on the disk, and Stop must not wait behind it


def listen(host: str, port: int, section: str, shared: bool = False) -> socket.socket:
    """Port 0 takes any free one."""
    try:
        return socket.create_server((host, port), reuse_port=shared)
    except OSError as error:
        raise InputError(
            f"The hub cannot use port {port} of {host} ({os.strerror(error.errno or 0)}). "
            f"Choose another port or host under {section}."
        ) from error


@contextmanager
def serving_pages(
    app: WSGIApplication, listener: socket.socket, most_body_bytes: int
) -> Iterator[str]:
    """Yield the page's address."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no fault
    channels: dict[int, Any] = {}
    server: Any = create_server(
        app,
        map=channels,
        sockets=[listener],
        threads=THREADS,
        ident="stridehub",
        max_request_body_size=2 * most_body_bytes,  # up to here, the app can explain its refusal
        channel_timeout=IDLE_S,
    )
    thread = threading.Thread(target=server.run, name="web", daemon=True)
    thread.start()
    try:
        yield "http://{}:{}/".format(*listener.getsockname())
    finally:
        server.task_dispatcher.shutdown()
        # Its loop ends when it has no channels, and only its own thread may close them.
        server.trigger.pull_trigger(lambda: wasyncore.close_all(channels))
        thread.join()
