"""Internal: the checks of `stridehub doctor`. They change nothing, and give no cue."""

from collections.abc import Iterator
from pathlib import Path

from stridehub.doctor import data, devices, machine
from stridehub.errors import InputError
from stridehub.hub.control import read_status
from stridehub.hub.power import HWMON
from stridehub.hub.settings import read_settings
from stridehub.web.words import Line


def examine(config: Path, hwmon: Path = HWMON) -> Iterator[tuple[str, Line]]:
    """Each finding under its topic. One that is not `good` has its cure as its detail."""
    try:
        settings = read_settings(config)
        status = read_status(settings.data_dir)
    except InputError as error:
        yield "Settings", Line("Nothing else can be checked.", "bad", str(error))
        return
    # A running hub holds the ports and pins, so it is asked about them.
    hub = status["hub"] if status else None
    yield "Settings", Line(f"{config} is in order.", "good")
    for topic, findings in (
        ("Hub", machine.hub_itself(settings, hub)),
        ("Ports", devices.ports(settings, hub)),
        ("Bluetooth", devices.bluetooth(settings, hub)),
        ("GPIO", devices.gpio(settings, hub)),
        ("Broker", devices.broker(settings, hub)),
        ("Models", data.models(settings.data_dir, status)),
        ("Database", data.database(settings.data_dir, hub)),
        ("Disk", machine.disk(settings.data_dir)),
        ("Clock", machine.clock(settings, hub)),
        ("Power", machine.power(hwmon, hub)),
    ):
        yield from ((topic, line) for line in findings)
