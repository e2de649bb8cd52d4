"""The running hub, fed in real time through pseudo-terminals."""

import os
import re
import subprocess
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from gpiozero.pins.mock import MockFactory

from stridehub.hub.clock import Clock
from stridehub.hub.process import open_hub
from stridehub.hub.settings import CueOutput, SerialPort, Settings
from stridehub.simulator.cast import Character
from stridehub.simulator.shoes import shoe_frames
from stridehub.simulator.stage import walking
from stridehub.simulator.virtual_port import VirtualPort
from tests.support.models import DEMO_MODEL
from tests.support.processes import running, wait_for
from tests.support.rig import PIN, SHOES, enrol
from tests.support.walks import simulate
from tests.validation.figures import Figure

WEARERS = 8
CUES = 100


def eight_wearers():
    cast = [Character(f"W{n}", n, (("normal-gait", 600),), has_phone=True) for n in range(WEARERS)]
    with tempfile.TemporaryDirectory() as name, walking(cast) as ports:
        folder = Path(name)
        for each in cast:
            enrol(folder, each.name, each.device_ids, DEMO_MODEL, output="left-shoe")
        serial = "".join(f'[[serial]]\npath = "{port}"\n' for port in ports)
        (folder / "stridehub.toml").write_text(f'data_dir = "."\n[web]\nport = 0\n{serial}')
        with running("run", cwd=folder, stderr=subprocess.DEVNULL) as hub:
            time.sleep(15)
            before_s = cpu_s(hub.process.pid)
            time.sleep(30)
            share = (cpu_s(hub.process.pid) - before_s) / 30 / WEARERS
            assert all(each["posture"] for each in hub.status()["wearers"])
            page_ms = 1000 * max(_seconds(hub.get) for _ in range(20))
            status = Path(f"/proc/{hub.process.pid}/status").read_text()
    memory_mb = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024
    yield Figure(
        "One wearer walking: two shoes with IMUs, a phone and every model",
        share,
        "{:.1%} of a core",
        at_most=0.03,
    )
    yield Figure(f"Hub memory with {WEARERS} wearers", memory_mb, "{:.0f} MB", at_most=130)
    yield Figure(
        f"The page with {WEARERS} wearers, slowest of 20", page_ms, "{:.0f} ms", at_most=200
    )


def frame_to_pin():
    """Frames go one at a time, each once the last is dealt with, on a clock that follows them."""
    factory, now_s, delays_ms = MockFactory(), [0.0], []
    script = [("slouched", 20), ("normal-gait", 12)]
    walks = (simulate(*script, take=10 + n) for n in range(10 * CUES))
    with tempfile.TemporaryDirectory() as name, closing(VirtualPort()) as port:
        enrol(Path(name), cooldown_s=30, daily_cap=1000, quiet_hours=None, ignored_limit=10)
        outputs = (CueOutput("bedside", PIN, "motor"),)
        settings = Settings(
            Path(name), port=0, serial_ports=(SerialPort(port.path),), cue_outputs=outputs
        )
        with open_hub(settings, Clock(monotonic_s=lambda: now_s[0]), factory) as hub:
            wait_for(lambda: hub.status.inlets.serial.links[port.path].problem is None)
            pin = factory.pin(PIN)
            for now_s[0], _, data in shoe_frames(walks, SHOES):
                pin.clear_states()  # a state's timestamp is the time since the one before
                port.write(data)
                hub.loop.step()
                if len(pin.states) > 1 and pin.states[1].state:
                    delays_ms.append(1000 * pin.states[1].timestamp)
                    wait_for(lambda: not pin.state)
                if len(delays_ms) == CUES:
                    break
    what = f"Frame written to pin on, 99th percentile of {CUES}"
    yield Figure(what, np.percentile(delays_ms, 99), "{:.1f} ms", at_most=50)


def cpu_s(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _seconds(action):
    began_s = time.perf_counter()
    action()
    return time.perf_counter() - began_s
