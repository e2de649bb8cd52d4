"""`stridehub replay`"""

import time
from pathlib import Path

import click

from stridehub.cli.common import BAUD, PATH, Number, tell
from stridehub.cli.reading import with_read_options
from stridehub.recordings.options import ReadOptions


@click.command()
@click.argument("file", type=PATH)
@click.option("--port", type=PATH, required=True, metavar="PATH", help="The serial port to write.")
@click.option(
    "--virtual", is_flag=True, help="Make a virtual port at PATH, and wait for a hub to open it."
)
@click.option("--baud", type=BAUD, default=115_200, show_default=True)
@click.option(
    "--speed",
    type=Number(0),
    default=1,
    show_default=True,
    metavar="N",
    help="Times real time; 0 is as fast as the port takes it.",
)
@click.option(
    "--device-id",
    default="f11e0001",
    show_default=True,
    metavar="ID",
    help="The left shoe's. The right shoe takes the next, and the belt the one after.",
)
@with_read_options
def replay(
    file: Path,
    port: Path,
    virtual: bool,
    baud: int,
    speed: float,
    device_id: str,
    options: ReadOptions,
) -> None:
    """Send a recording down a serial port, as its shoes' frames."""
    from stridehub.simulator.outlets import serial_outlet, virtual_outlet
    from stridehub.simulator.replay import Replay
    from stridehub.wire.frames import format_device_id, parse_device_id

    source = Replay(file, parse_device_id(device_id), options)
    for warning in source.recording.warnings:
        tell(f"Note: {warning}")
    devices = (f"{format_device_id(n)} ({place})" for place, n in source.device_ids.items())
    tell(f"Sending as {', '.join(devices)}. The hub analyses a device once it is paired.")
    frame_count = 0
    with virtual_outlet(port, tell) if virtual else serial_outlet(port, baud) as write:
        began_s = time.monotonic()
        for due_s, frame in source.frames():
            while speed and (early_s := began_s + due_s / speed - time.monotonic()) > 0:
                time.sleep(min(early_s, 60))
            write(frame)
            frame_count += 1
    click.echo(f"Sent {source.recording.duration_s:.0f} s of {file.name} in {frame_count} frames.")
