"""The installer's questions, answered from the settings as the hub reads them."""

import socket
import ssl
import sys
import urllib.request
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path

from stridehub.errors import InputError
from stridehub.hub.settings import Settings, read_settings
from stridehub.store.database import DATABASE_NAME

EVERYWHERE, LOOPBACK = "0.0.0.0", "127.0.0.1"
PATIENCE_S = 30


def url(settings: Settings, host: str) -> str:
    return f"{'https' if settings.tls_files else 'http'}://{host}:{settings.port}/"


def database(settings: Settings) -> str:
    return str(settings.data_dir / DATABASE_NAME)


def address(settings: Settings) -> str:
    name = f"{socket.gethostname().partition('.')[0]}.local"
    return url(settings, name if settings.host == EVERYWHERE else settings.host)


def answering_page(settings: Settings) -> str:
    context = ssl.create_default_context()
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE  # it is this machine
    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context)
    )
    # With no account the hub is on loopback, whatever the settings say.
    for host in {settings.host, LOOPBACK} - {EVERYWHERE}:
        try:
            with opener.open(url(settings, host) + "sign-in", timeout=PATIENCE_S):
                return url(settings, host)
        except (OSError, HTTPException) as error:
            problem = f"{url(settings, host)} does not answer ({error})."
    raise InputError(problem)


QUESTIONS: dict[str, Callable[[Settings], str]] = {
    "database": database,
    "address": address,
    "answering-page": answering_page,
}

if __name__ == "__main__":
    try:
        print(QUESTIONS[sys.argv[2]](read_settings(Path(sys.argv[1]))))
    except InputError as error:
        sys.exit(f"Error: {error}")
