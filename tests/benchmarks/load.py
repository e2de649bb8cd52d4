"""What the hub asks of a small computer over time: memory, a core, and the SD card."""

import os
import pickle
import re
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from stridehub.hub.booth import LONGEST_TAKE_S
from stridehub.simulator.shoes import shoe_frames
from stridehub.simulator.virtual_port import VirtualPort
from stridehub.wire.codec import Decoder, encode
from tests.benchmarks.live import cpu_s
from tests.support.data import ROOT
from tests.support.processes import BIN, query, running, wait_for
from tests.support.rig import enrol
from tests.support.walks import STAND, class_files, simulate, simulated_file
from tests.validation.figures import Figure

PLACES = {"left": 1, "right": 2, "belt": 3}
SETTLE_S, MEASURED_S = 10, 15
BUSY_SHARE = 0.95


def simulated_week():
    """In a process of its own, which holds nothing but the hub and one walk's bytes."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _enrol(folder, 8)
        script = (STAND, 5), ("slouched", 25), ("normal-gait", 25), (STAND, 5)
        (folder / "walk").write_bytes(pickle.dumps(_bursts(8, *script)))
        command = [sys.executable, "-m", "tests.benchmarks.week", folder]
        daily_mb = list(map(float, subprocess.check_output(command, cwd=ROOT).split()))
        (counts,) = query(folder, "SELECT count(*) AS n, count(DISTINCT day) AS days FROM days")
    assert counts["n"] == 8 * counts["days"] >= 8 * 7
    yield Figure(
        "Hub memory with 8 wearers, at its peak in a simulated week",
        daily_mb.pop(),
        "{:.0f} MB",
        at_most=130,
    )
    growth_mb = daily_mb[-1] - daily_mb[1]
    yield Figure(
        "Its growth from the second day to the seventh", growth_mb, "{:+.1f} MB", at_most=3
    )


def saturation():
    """The hub is held to one core, and the shoes to the others."""
    alone, _ = _load(1)
    yield Figure(
        "One wearer alone, with the hub's own upkeep", alone, "{:.1%} of a core", at_most=0.03
    )
    keeps_up, falls_behind = 0, 32
    while _keeps_up(falls_behind):
        keeps_up, falls_behind = falls_behind, 2 * falls_behind
    while falls_behind - keeps_up > max(keeps_up // 8, 2):
        middle = (keeps_up + falls_behind) // 2
        keeps_up, falls_behind = (middle, falls_behind) if _keeps_up(middle) else (keeps_up, middle)
    what = f"Wearers, all walking, who fit on one core ({falls_behind} saturate it)"
    yield Figure(what, keeps_up, "{}", at_least=8)


def card_writes():
    """As the kernel counts them. The folder is in the checkout, as /tmp may be in memory."""
    (ROOT / "build").mkdir(exist_ok=True)
    for what, pattern in (("walking", "normal-gait"), ("standing", STAND), ("sitting", "sitting")):
        with tempfile.TemporaryDirectory(dir=ROOT / "build") as name, ExitStack() as parts:
            bursts = _bursts(1, ("normal-gait", 8), (pattern, 112))
            hub, ports = _start(parts, Path(name), 1)
            marks = _send(bursts, ports, {65: lambda: _written(hub.process.pid)})  # noqa: B023
            written_mb = (_written(hub.process.pid) - marks[0]) / 1e6
        yield Figure(
            f"Written to the disk in an hour of {what}", written_mb * 3600 / 55, "{:.0f} MB"
        )


def training_memory():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for words, walk_s, class_s in (
            ("usual", 60, 30),
            ("longest", LONGEST_TAKE_S, LONGEST_TAKE_S),
        ):
            upright, slouched = (
                simulated_file(folder / f"{p}-1.csv", p, walk_s, imus=True)
                for p in ("normal-gait", "slouched")
            )
            for kind, files in (
                ("posture", ["--upright", upright, "--slouched", slouched]),
                ("gait-class", class_files(folder, class_s, imus=True)),
            ):
                command = [BIN / "stridehub-train", kind, *files, "--out", folder / kind]
                what = f"Enrolment training's memory: {kind}, the {words} recordings"
                yield Figure(what, _peak_mb(command), "{:.0f} MB", at_most=250)


def _peak_mb(command):
    """By way of a small parent: a child starts with its parent's peak as its own."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, "
        "capture_output=True); print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(subprocess.check_output([sys.executable, "-c", script, *command])) / 1024


def _keeps_up(count):
    share, is_whole = _load(count)
    return share < BUSY_SHARE and is_whole


def _load(count):
    """The share of the core, and whether no frame was lost or held back."""
    bursts = _bursts(count, ("normal-gait", SETTLE_S + MEASURED_S))
    own = os.sched_getaffinity(0)
    with tempfile.TemporaryDirectory() as name, ExitStack() as parts:
        hub, ports = _start(parts, Path(name), count, lambda: os.sched_setaffinity(0, {max(own)}))
        os.sched_setaffinity(0, own - {max(own)} or own)
        parts.callback(os.sched_setaffinity, 0, own)
        (before_s,) = _send(bursts, ports, {SETTLE_S: lambda: cpu_s(hub.process.pid)})
        share, status = (cpu_s(hub.process.pid) - before_s) / MEASURED_S, hub.status()
    lost = sum(each["lost_frame_count"] for w in status["wearers"] for each in w["devices"])
    print(f"{count} wearers: {share:.0%} of the core, {lost} frames lost", file=sys.stderr)
    return share, not lost and not status["hub"]["flooding_links"]


def _enrol(folder, count):
    for number in range(count):
        devices = {place: 4 * number + n for place, n in PLACES.items()}
        enrol(folder, f"W{number}", devices, output="left-shoe")


def _start(parts, folder, count, prepare=None):
    _enrol(folder, count)
    ports = [parts.enter_context(closing(VirtualPort())) for _ in range(count)]
    serial = "".join(f'[[serial]]\npath = "{port.path}"\nbaud = 921600\n' for port in ports)
    (folder / "stridehub.toml").write_text(f'data_dir = "."\n[web]\nport = 0\n{serial}')
    options = {"cwd": folder, "stderr": subprocess.DEVNULL, "preexec_fn": prepare}
    hub = parts.enter_context(running("run", **options))
    wait_for(lambda: all(port.has_reader for port in ports))
    return hub, ports


def _bursts(count, *script):
    """When, whose, and the bytes. All take the same walk, each a little after the one before."""
    sent = [
        (due_s, [frame for frame, _ in Decoder().feed(data)])
        for due_s, _, data in shoe_frames([simulate(*script, take=10)], PLACES)
    ]
    # A phone's times are uneven, and must not reorder its frames.
    times_s = list(accumulate((due_s for due_s, _ in sent), max))
    bursts = [
        (
            due_s + 0.2 * number / count,
            number,
            b"".join(encode(replace(f, device_id=f.device_id + 4 * number)) for f in frames),
        )
        for number in range(count)
        for due_s, (_, frames) in zip(times_s, sent, strict=True)
    ]
    return sorted(bursts, key=lambda each: each[0])


def _send(bursts, ports, probes):
    """In real time. Return what each probe gave, at its time."""
    began_s, waiting, marks = time.monotonic(), sorted(probes), []
    for due_s, number, data in bursts:
        time.sleep(max(began_s + due_s - time.monotonic(), 0))
        if waiting and due_s >= waiting[0]:
            marks.append(probes[waiting.pop(0)]())
        ports[number].write(data)
    return marks


def _written(pid):
    return int(re.search(r"\nwrite_bytes: (\d+)", Path(f"/proc/{pid}/io").read_text())[1])
