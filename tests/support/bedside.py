"""A real `stridehub run` in a folder, with shoes that replay to it and feel its cues."""

import atexit
import functools
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from itertools import groupby
from pathlib import Path

import pytest

from stridehub.simulator.replay import Replay
from stridehub.simulator.virtual_port import VirtualPort
from stridehub.wire.codec import Decoder
from stridehub.wire.frames import Vibrate, format_device_id
from tests.support.processes import BIN, PATIENCE_S, running, wait_for
from tests.support.rig import SHOES, enrol
from tests.support.walks import simulated_file

STRETCH_S = 3  # of walking, sent at once
# libfaketime would do, but that it breaks Python's timed waits.
SHIFTED = """
import os, sys, time
true_s, shift = time.time, sys.argv[1]
time.time = lambda: true_s() + float(os.readlink(shift))
from stridehub.cli.main import main
sys.argv = sys.argv[2:]
main()
"""
SETTINGS = 'clock = "trusted"\n[web]\nport = 0\n[[serial]]\npath = "ports/*"\n'


class Bedside:
    """Ada is enrolled, and is cued through her left shoe."""

    def __init__(self, folder, **rules):
        self.folder, self.data = folder, folder / "data"
        (folder / "ports").mkdir()
        (folder / "stridehub.toml").write_text(SETTINGS)
        enrol(self.data, **{"output": "left-shoe", "quiet_hours": None} | rules)

    @contextmanager
    def running(self, *command, **options):
        """`command` goes before the hub's own."""
        program, *arguments = [*command, BIN / "stridehub", "run", "--config"]
        config = self.folder / "stridehub.toml"
        with running(*arguments, config, program=program, **options) as self.hub:
            with self.receiver("usb0") as self.port:
                yield self.hub
            assert self.hub.process.poll() is None or self.hub.process.returncode in (0, -9)

    @contextmanager
    def receiver(self, name):
        with closing(VirtualPort()) as port:
            (link := self.folder / "ports" / name).symlink_to(port.path)
            try:
                wait_for(lambda: {"name": str(link), "problem": None} in self.links())
                yield port
            finally:
                link.unlink()

    def links(self):
        return [
            {k: each[k] for k in ("name", "problem")} for each in self.hub.status()["hub"]["links"]
        ]

    def walk(
        self,
        pattern="slouched",
        seconds=24,
        port=None,
        first_id=SHOES["left"],
        midway=None,
    ):
        """Return how many cues the shoes got.

        The hub sets the pace. It withholds a cue that would be late, so a walk sent by the clock
        would lose its cue whenever the machine was busy.
        """
        port, decoder, cues = port or self.port, Decoder(), set()
        replay = Replay(recording(pattern, seconds), first_id)
        sent_count = self.frame_count(replay)
        for number, stretch in groupby(replay.frames(), lambda each: each[0] // STRETCH_S):
            if midway and number * STRETCH_S >= seconds / 2:
                midway, _ = None, midway()
            for _, frame in stretch:
                assert port.write(frame, PATIENCE_S)
                sent_count += 1
            wait_for(lambda sent=sent_count: self.frame_count(replay) == sent)
            while data := port.read():
                commands = [each for each, _ in decoder.feed(data)]
                cues |= {each.sequence for each in commands if isinstance(each.body, Vibrate)}
        return len(cues)

    def frame_count(self, replay):
        """How many frames of its devices the hub has analysed, and cued for if it was going to."""
        ids = set(map(format_device_id, replay.device_ids.values()))
        devices = [device for each in self.hub.status()["wearers"] for device in each["devices"]]
        return sum(device["frame_count"] for device in devices if device["id"] in ids)

    def stride_count(self, name="Ada"):
        return self.hub.wearer(name)["stride_count"] or 0


@functools.cache
def recording(pattern, seconds):
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    return simulated_file(Path(folder) / "walk.csv", pattern, seconds, take=3)


def shift_clock(folder, unix_s):
    """It runs on from there."""
    (folder / "shift.new").symlink_to(str(unix_s - time.time()))
    (folder / "shift.new").replace(folder / "shift")


def on_shifted_clock(folder):
    """The prefix of a `stridehub` command whose date `shift_clock` sets."""
    return sys.executable, "-c", SHIFTED, folder / "shift"


@contextmanager
def own_disk(folder, size="12m"):
    """Put a folder on a small disk of its own. Yield the prefix of a command that sees it."""
    mount = 'cd "$1" && mount -t tmpfs -o size="$2" none "$1" && cp -a ./. "$1" && echo && cat'
    # A chroot has no user namespaces, but its root may mount all the same.
    for apart in (["unshare", "--map-root-user", "--mount"], []):
        command = [*apart, "sh", "-c", f'{mount}; umount --lazy "$1"', "sh", folder, size]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
            if holder.stdout.readline():
                enter = ["nsenter", "--user", "--mount", "--preserve-credentials", "--target"]
                yield [*enter, str(holder.pid)] if apart else ["env"]
                return
    pytest.skip("needs user namespaces, or the right to mount")
