"""The settings file. It describes the machine; the database holds the people."""

import ipaddress
import os
import re
import socket
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from stridehub.documents import Section, read_toml
from stridehub.errors import InputError
from stridehub.store.roster import LONGEST_NAME
from stridehub.store.wearer_changes import SHOE_OUTPUTS
from stridehub.ward.broker import Broker, parse_url
from stridehub.ward.messages import HUB_NAME, PAGE_URL

SETTINGS_FORMAT_VERSION = 1
DEFAULT_WEB_PORT = 8080
DEFAULT_PUSH_PORT = 8081
DEFAULT_BAUD = 9600
DEFAULT_IDLE_MINUTES = 15
DEFAULT_KEEP_DAYS = 90
KEYS = {
    "": (
        "format_version",
        "data_dir",
        "keep_days",
        "clock",
        "gpio",
        "web",
        "serial",
        "bluetooth",
        "push",
        "cue_output",
        "mqtt",
    ),
    "mqtt": ("url", "name", "password", "ca", "title", "page_url", "home_assistant"),
    "bluetooth": ("adapter",),
    "push": ("host", "port"),
    "web": ("host", "port", "names", "certificate", "key", "idle_minutes"),
    "serial": ("path", "baud"),
    "cue_output": ("name", "pin", "kind", "active_high"),
}
PLACES = {
    "": "at the top, above every [table]",
    "serial": "under a [[serial]]",
    "cue_output": "under a [[cue_output]]",
}


@dataclass(frozen=True)
class SerialPort:
    path: str
    baud: int = DEFAULT_BAUD


@dataclass(frozen=True)
class CueOutput:
    name: str
    pin: int  # Broadcom's number, not the place on the header
    kind: str = "buzzer"
    active_high: bool = True


@dataclass(frozen=True)
class Settings:
    data_dir: Path
    host: str = "127.0.0.1"
    port: int = DEFAULT_WEB_PORT
    serial_ports: tuple[SerialPort, ...] = ()
    cue_outputs: tuple[CueOutput, ...] = ()
    mock_gpio: bool = False
    trust_clock: bool = False
    bluetooth: bool = False
    bluetooth_adapter: str | None = None
    push_address: tuple[str, int] | None = None
    names: tuple[str, ...] = ()  # that the page answers to, besides the machine's own
    tls_files: tuple[Path, Path] | None = None  # the certificate and its key
    idle_minutes: int = DEFAULT_IDLE_MINUTES
    keep_days: int = DEFAULT_KEEP_DAYS  # of single strides; 0 is for ever
    broker: Broker | None = None

    @property
    def bauds(self) -> dict[str, int]:
        """By each receiver's path or pattern."""
        return {port.path: port.baud for port in self.serial_ports}


def read_settings(path: Path) -> Settings:
    """Relative paths in the file start from its own folder."""
    top = read_toml(path)
    top.require_version(SETTINGS_FORMAT_VERSION)
    _check_keys(top, "")
    web = top.section("web")
    _check_keys(web, "web")
    folder = path.absolute().parent
    ports = tuple(_serial_port(entry, folder) for entry in top.sections("serial"))
    outputs = tuple(_cue_output(entry) for entry in top.sections("cue_output"))
    _refuse_repeats(top, "serial path", [port.path for port in ports])
    _refuse_repeats(top, "cue_output name", [output.name for output in outputs])
    _refuse_repeats(top, "cue_output pin", [output.pin for output in outputs])
    return Settings(
        data_dir=_path(top, "data_dir", folder, top.get("data_dir", str, "data")),
        host=_host(web, "127.0.0.1"),
        port=web.between("port", 0, 65535, DEFAULT_WEB_PORT),
        names=_names(web),
        tls_files=_tls_files(web, folder),
        idle_minutes=web.between("idle_minutes", 1, 1440, DEFAULT_IDLE_MINUTES),
        keep_days=top.between("keep_days", 0, 36_500, DEFAULT_KEEP_DAYS),
        broker=_broker(top.section("mqtt"), folder) if "mqtt" in top.values else None,
        serial_ports=ports,
        cue_outputs=outputs,
        mock_gpio=top.choice("gpio", ("real", "mock"), "real") == "mock",
        trust_clock=top.choice("clock", ("network", "trusted"), "network") == "trusted",
        bluetooth="bluetooth" in top.values,
        bluetooth_adapter=_adapter(top.section("bluetooth")),
        push_address=_push_address(top.section("push")) if "push" in top.values else None,
    )


def _check_keys(section: Section, table: str) -> None:
    """In TOML a key belongs to the table above it, so a right key is often in the wrong place."""
    for key in section.values.keys() - KEYS[table]:
        homes = [name for name, keys in KEYS.items() if key in keys]
        if homes:
            where = " or ".join(PLACES.get(name, f"under [{name}]") for name in homes)
            raise section.error(f"{key!r} is in the wrong place. Put it {where}.")
    section.allow_only(*KEYS[table])


def _broker(section: Section, folder: Path) -> Broker:
    _check_keys(section, "mqtt")
    url = section.get("url", str)
    try:
        host, port, tls = parse_url(url)
    except InputError as error:
        raise section.error(f"'url' is not usable. {error}") from None
    name = section.get("name", str, socket.gethostname().partition(".")[0]).strip().lower()
    if not HUB_NAME.fullmatch(name):
        raise section.error(f"'name' cannot be {name!r}. Use letters, digits and -, like room-4.")
    page_url = section.get("page_url", str, "").strip()
    if page_url and not PAGE_URL.fullmatch(page_url := page_url.rstrip("/") + "/"):
        raise section.error("'page_url' must be like https://room-4.local:8080/.")
    ca = section.get("ca", str, "")
    if ca and not tls:
        raise section.error("'ca' is for TLS. Start 'url' with mqtts://, or take 'ca' out.")
    return Broker(
        *(host, port, tls, name),
        password=section.get("password", str, "") or None,
        ca=_path(section, "ca", folder, ca) if ca else None,
        title=" ".join(section.get("title", str, "").split())[:LONGEST_NAME] or name,
        page_url=page_url or None,
        home_assistant=section.get("home_assistant", bool, False),
    )


def _adapter(section: Section) -> str | None:
    _check_keys(section, "bluetooth")
    adapter = section.get("adapter", str, "").strip().lower()
    if adapter and not re.fullmatch(r"hci[0-9]+", adapter):
        raise section.error(f"'adapter' cannot be {adapter!r}. Name it like hci0, or leave it out.")
    return adapter or None


def _push_address(section: Section) -> tuple[str, int]:
    _check_keys(section, "push")
    return _host(section, "0.0.0.0"), section.between("port", 0, 65535, DEFAULT_PUSH_PORT)


def _host(section: Section, default: str) -> str:
    host = section.get("host", str, default).strip().lower()
    try:
        return str(ipaddress.IPv4Address("127.0.0.1" if host == "localhost" else host))
    except ValueError:
        raise section.error(f"'host' cannot be {host!r}. Give an address like 0.0.0.0.") from None


def _names(web: Section) -> tuple[str, ...]:
    names: list[object] = web.get("names", list, [])
    for name in names:
        if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z0-9_.-]+", name.strip())):
            raise web.error(f"'names' cannot hold {name!r}. Give each like \"room4.example.org\".")
    return tuple(str(name).strip().lower() for name in names)


def _tls_files(web: Section, folder: Path) -> tuple[Path, Path] | None:
    if not {"certificate", "key"} & set(web.values):
        return None
    certificate, key = (_path(web, k, folder, web.get(k, str)) for k in ("certificate", "key"))
    return certificate, key


def _path(section: Section, key: str, folder: Path, text: str) -> Path:
    if not text.strip() or not text.isprintable():
        raise section.error(f"{key!r} must be a path, not {text!r}.")
    # Path.expanduser raises for an unknown user.
    return folder / os.path.expanduser(text.strip())  # noqa: PTH111


def _serial_port(entry: Section, folder: Path) -> SerialPort:
    _check_keys(entry, "serial")
    path = _path(entry, "path", folder, entry.get("path", str))
    return SerialPort(str(path), entry.between("baud", 1200, 4_000_000, DEFAULT_BAUD))


def _cue_output(entry: Section) -> CueOutput:
    _check_keys(entry, "cue_output")
    name = entry.get("name", str).strip().lower()
    if not name or not name.isprintable() or name in SHOE_OUTPUTS:
        raise entry.error(f"'name' cannot be {name!r}. Choose another, such as 'bedside'.")
    return CueOutput(
        name,
        entry.between("pin", 2, 27),
        entry.choice("kind", ("buzzer", "motor"), "buzzer"),
        entry.get("active_high", bool, True),
    )


def _refuse_repeats(top: Section, what: str, values: Sequence[object]) -> None:
    for value in values:
        if values.count(value) > 1:
            raise top.error(f"{what} {value!r} appears twice. Remove or change one.")
