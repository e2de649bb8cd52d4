"""HTTPS. waitress has none, so each connection is decrypted here and relayed to it on loopback."""

import selectors
import socket
import ssl
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.exceptions import Forbidden, HTTPException
from werkzeug.utils import redirect
from werkzeug.wsgi import get_host

from stridehub.errors import InputError
from stridehub.web.server import IDLE_S, listen, serving_pages

MOST_CONNECTIONS = 64
HANDSHAKE = b"\x16"  # the first byte of TLS (RFC 8446, 5.1); no HTTP method starts with it
HANDSHAKE_S = 10.0
RECORD_BYTES = 16_384  # the most in one TLS record, so a read leaves nothing waiting unseen


def tls_context(certificate: Path, key: Path) -> ssl.SSLContext:
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate, key, password="")  # never ask at a terminal
    except OSError as error:
        why = "not a pair" if isinstance(error, ssl.SSLError) else error.strerror
        raise InputError(
            f"{certificate} and {key}: cannot be used for HTTPS ({why}). Give a PEM certificate "
            "and its key, with no passphrase, that the hub's user may read."
        ) from error
    return context


@contextmanager
def serving_tls(
    app: WSGIApplication, listener: socket.socket, context: ssl.SSLContext, most_body_bytes: int
) -> Iterator[str]:
    """Yield the page's address."""
    inner = listen("127.0.0.1", 0, "[web]")
    relay = _Relay(app, context, inner.getsockname())
    thread = threading.Thread(target=relay.accept, args=[listener], name="https", daemon=True)
    with listener, serving_pages(relay.wsgi, inner, most_body_bytes):
        thread.start()
        try:
            yield "https://{}:{}/".format(*listener.getsockname())
        finally:
            relay.closing.set()
            listener.shutdown(socket.SHUT_RDWR)
            thread.join()


class _Relay:
    def __init__(
        self, app: WSGIApplication, context: ssl.SSLContext, inner: tuple[str, int]
    ) -> None:
        self.closing = threading.Event()
        self._app, self._context, self._inner = app, context, inner
        self._places = threading.BoundedSemaphore(MOST_CONNECTIONS)
        self._peers: dict[str, tuple[str, bool]] = {}  # by our own port: address, and if encrypted

    def wsgi(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        try:
            if (peer := self._peers.get(environ["REMOTE_PORT"])) is None:
                raise Forbidden
            environ["REMOTE_ADDR"], encrypted = peer
            if not encrypted:  # a browser that is given only a name and a port tries HTTP
                return redirect(f"https://{get_host(environ)}/")(environ, start_response)
        except HTTPException as refusal:
            return refusal(environ, start_response)
        environ["wsgi.url_scheme"] = "https"
        return self._app(environ, start_response)

    def accept(self, listener: socket.socket) -> None:
        while not self.closing.is_set():
            try:
                outer, (address, _) = listener.accept()
            except OSError:
                self.closing.wait(0.1)
                continue
            if self._places.acquire(blocking=False):
                threading.Thread(target=self._serve, args=[outer, address], daemon=True).start()
            else:
                outer.close()

    def _serve(self, outer: socket.socket, address: str) -> None:
        # A tablet that walks out of range, or distrusts the certificate, is no fault of the hub's.
        with suppress(OSError):
            outer.settimeout(HANDSHAKE_S)
            outer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if encrypted := outer.recv(1, socket.MSG_PEEK) == HANDSHAKE:
                outer = self._context.wrap_socket(outer, server_side=True)
            outer.settimeout(IDLE_S)
            with socket.create_connection(self._inner, IDLE_S) as inner:
                inner.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                port = str(inner.getsockname()[1])
                self._peers[port] = (address, encrypted)
                try:
                    _pump(outer, inner)
                finally:
                    del self._peers[port]
        outer.close()
        self._places.release()


def _pump(outer: socket.socket, inner: socket.socket) -> None:
    """Until either end closes, as waitress does when a connection is idle."""
    with selectors.DefaultSelector() as selector:
        selector.register(outer, selectors.EVENT_READ, (outer, inner))
        selector.register(inner, selectors.EVENT_READ, (inner, outer))
        while True:
            for key, _ in selector.select():
                source, sink = key.data
                if not (data := source.recv(RECORD_BYTES)):
                    return
                sink.sendall(data)
