"""The running hub's end of the socket that commands use."""

import errno
import json
import logging
import socketserver
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stridehub.errors import DiskError, InputError
from stridehub.hub.control import (
    MOST_MESSAGE_BYTES,
    REPLY_TIMEOUT_S,
    SOCKET_NAME,
    Message,
    socket_address,
)

POLL_S = 0.1
RETRY_AFTER_S = 5.0
PASSING_ERRORS = (errno.EROFS, errno.ENOSPC, errno.EDQUOT, errno.EIO)

log = logging.getLogger(__name__)


@contextmanager
def serving_commands(folder: Path, answer: Callable[..., object]) -> Iterator[None]:
    """The caller must hold the folder's lock. On a failing disk, the socket is made later."""

    def serve(server: socketserver.UnixStreamServer | None) -> None:
        while server is None:
            if stop.wait(RETRY_AFTER_S):
                return
            with suppress(InputError):
                server = _bind(folder, answer)
        with server:
            while not stop.is_set():
                server.handle_request()

    first, stop = None, threading.Event()
    with suppress(DiskError):
        first = _bind(folder, answer)
    thread = threading.Thread(target=serve, args=[first], name="commands", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
        with suppress(OSError):
            (folder / SOCKET_NAME).unlink()


def _bind(folder: Path, answer: Callable[..., object]) -> socketserver.UnixStreamServer:
    class Handler(socketserver.StreamRequestHandler):
        timeout = REPLY_TIMEOUT_S

        def handle(self) -> None:
            try:
                reply = _reply(answer, self.rfile.readline(MOST_MESSAGE_BYTES))
                self.wfile.write(json.dumps(reply).encode() + b"\n")
            except OSError:
                log.warning("A command left before its answer.")

    try:
        (folder / SOCKET_NAME).unlink(missing_ok=True)
        with socket_address(folder) as address:
            server = socketserver.ThreadingUnixStreamServer(address, Handler)
    except OSError as error:
        kind = DiskError if error.errno in PASSING_ERRORS else InputError
        raise kind(
            f"{folder}: cannot hold the hub's socket ({error.strerror}). Use a local Linux disk."
        ) from error
    server.timeout = POLL_S
    server.daemon_threads = True  # one that waits on the disk holds up no other
    return server


def _reply(answer: Callable[..., object], line: bytes) -> Message:
    try:
        message = json.loads(line)
        return {"result": answer(message["request"], **message["arguments"])}
    except InputError as error:
        return {"error": str(error)}
    except Exception:
        log.exception("A command failed.")
        return {"error": "The hub could not do that. Its log says why."}
