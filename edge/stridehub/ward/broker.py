"""A connection to the broker, which is tried for ever and says in words what is wrong."""

import logging
import secrets
import ssl
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote, urlsplit

from stridehub.errors import InputError

if TYPE_CHECKING:
    from paho.mqtt.client import MQTTMessageInfo

PORTS = {"mqtt": 1883, "mqtts": 8883}
KEEPALIVE_S = 20  # the broker sends the last will after one and a half of these
MOST_RETRY_S = 10
NOT_CONNECTED = "Not connected yet."

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Broker:
    """The table [mqtt] of the settings."""

    host: str
    port: int
    tls: bool
    name: str  # the login, and a hub's place in the topics
    password: str | None = field(default=None, repr=False)
    ca: Path | None = None
    title: str = ""
    page_url: str | None = None
    home_assistant: bool = False


def parse_url(url: str) -> tuple[str, int, bool]:
    """Its host, its port, and whether it means TLS."""
    try:
        parts = urlsplit(url.strip())
        host, port = unquote(parts.hostname or ""), parts.port
        host.encode("idna")
        if host and parts.scheme in PORTS and not (parts.path.strip("/") or "@" in parts.netloc):
            return host, port or PORTS[parts.scheme], parts.scheme == "mqtts"
    except ValueError:
        pass
    raise InputError(
        "The broker's URL must be like mqtts://host:8883 or mqtt://host, with no login."
    )


class Connection:
    """Its callbacks come on a thread of its own, and must not wait."""

    def __init__(
        self,
        broker: Broker,
        topics: Sequence[str],
        hear: Callable[[str, bytes, bool], None],
        will: tuple[str, str] | None = None,
    ) -> None:
        """`hear` takes a topic, its payload, and whether the broker had only retained it."""
        from paho.mqtt import client as mqtt  # only now, to spare a hub with no broker the memory
        from paho.mqtt.enums import CallbackAPIVersion

        self.problem: str | None = NOT_CONNECTED
        self.connection_count = 0
        self.is_connected = False
        self._broker, self._topics = broker, topics
        # The session is clean: the outbox holds what must last, and the broker keeps no records.
        client_id = f"{broker.name}-{secrets.token_hex(4)}"
        client = self._client = mqtt.Client(
            CallbackAPIVersion.VERSION2, client_id, protocol=mqtt.MQTTv5
        )
        if broker.password is not None:
            client.username_pw_set(broker.name, broker.password)
        if broker.tls:
            client.tls_set_context(_trusting(broker.ca))
        if will:
            client.will_set(*will, qos=1, retain=True)
        client.reconnect_delay_set(1, MOST_RETRY_S)
        client.on_connect, client.on_disconnect = self._on_connect, self._on_disconnect
        client.on_connect_fail, client.on_publish = self._on_connect_fail, self._on_publish
        client.on_message = lambda _, __, sent: hear(
            sent.topic, bytes(sent.payload), bool(sent.retain)
        )

    def start(self) -> None:
        self._client.connect_async(self._broker.host, self._broker.port, KEEPALIVE_S)
        self._client.loop_start()

    def stop(self) -> None:
        self._client.on_disconnect = None
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, topic: str, payload: str, retain: bool = False) -> "MQTTMessageInfo":
        return self._client.publish(topic, payload, qos=1, retain=retain)

    def _on_connect(self, client: Any, _: Any, flags: Any, reason: Any, properties: Any) -> None:
        if reason.is_failure:
            self._fail(f"The broker refuses this login ({reason}). Check name and password.")
            return
        client.subscribe([(topic, 1) for topic in self._topics])
        log.info("Connected to the broker.")
        self.problem, self.is_connected = None, True
        self.connection_count += 1

    def _on_disconnect(self, client: Any, _: Any, flags: Any, reason: Any, properties: Any) -> None:
        was_connected, self.is_connected = self.is_connected, False
        if was_connected or self.problem == NOT_CONNECTED:
            self._fail("The broker ended the connection. Is it running, and does it need mqtts?")

    def _on_connect_fail(self, client: Any, _: Any) -> None:
        error = sys.exception()  # paho calls this while it handles it
        if isinstance(error, ssl.SSLCertVerificationError):
            why = error.verify_message.rstrip(".")
            self._fail(f"The broker's certificate is not trusted ({why}). Check ca, and the clock.")
        else:
            why = getattr(error, "strerror", None) or "no answer"
            self._fail(f"Cannot reach {self._broker.host}:{self._broker.port} ({why}).")

    def _on_publish(self, client: Any, _: Any, number: int, reason: Any, properties: Any) -> None:
        if reason.is_failure:
            self._fail(f"The broker refuses its messages ({reason}). Check the broker's ACL.")

    def _fail(self, problem: str) -> None:
        if problem != self.problem:
            log.warning(problem)
        self.problem = problem


def _trusting(ca: Path | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=ca)
    except OSError as error:
        raise InputError(
            f"{ca}: cannot be used as ca ({error.strerror}). Give the broker's PEM certificate."
        ) from error
