"""The real process, with receivers and devices that misbehave."""

import os
import random
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing

import pytest

from stridehub.simulator.replay import Replay
from stridehub.simulator.shoes import shoe_frames
from stridehub.wire.codec import Decoder, encode
from tests.support.bedside import Bedside, recording
from tests.support.processes import PATIENCE_S, query, refusal, wait_for
from tests.support.rig import SHOES, enrol
from tests.support.walks import simulate

BENS = {"left": 0xB1, "right": 0xB2}
# The real command, but with a fault in the analysis of one wearer.
BREAKING_BEN = """
import sys, threading, gc, time
from stridehub.cli.main import main
from stridehub.hub.process import Hub

def fail(moment):
    raise ZeroDivisionError

def keep_breaking():
    while not (hubs := [o for o in gc.get_objects() if type(o) is Hub]):
        time.sleep(0.3)
    while True:
        hubs[0].loop.sessions[2]._measuring.pipeline.judges = [fail]
        time.sleep(0.05)

threading.Thread(target=keep_breaking, daemon=True).start()
sys.argv = sys.argv[1:]
main()
"""


@pytest.fixture
def bedside(tmp_path):
    bedside = Bedside(tmp_path)
    enrol(bedside.data, "Ben", BENS, model=None)
    return bedside


def adas_stride_times_s(bedside):
    wait_for(lambda: query(bedside.data, "SELECT * FROM walks WHERE wearer_id = 1"))
    rows = query(bedside.data, "SELECT * FROM strides WHERE wearer_id = 1 AND excluded IS NULL")
    return [row["stride_time_s"] for row in rows]


def test_a_receiver_is_unplugged_and_returns_under_another_name(bedside):
    with bedside.running() as hub:
        with bedside.receiver("usb1") as port:
            bedside.walk("normal-gait", 12, port)
        wait_for(lambda: len(bedside.links()) == 1)
        with bedside.receiver("usb2") as port:
            assert bedside.walk(port=port) == 1
            assert hub.wearer("Ada")["devices"][0]["link"].endswith("usb2")
            wait_for(lambda: len(query(bedside.data, "SELECT * FROM walks")) == 2)


def test_a_fifth_of_the_frames_are_lost(bedside):
    """A real shoe's frames, in real time, as its clock must be followed through the gaps."""
    rng = random.Random(1)
    with bedside.running() as hub:
        began_s = time.monotonic()
        for due_s, _, burst in shoe_frames([simulate(("normal-gait", 16))], SHOES):
            time.sleep(max(began_s + due_s - time.monotonic(), 0))
            frames = [each for each, _ in Decoder().feed(burst) if rng.random() >= 0.2]
            bedside.port.write(b"".join(map(encode, frames)))
        assert "signal is poor" in hub.get()
        assert hub.wearer("Ada")["devices"][0]["lost_share"] == pytest.approx(0.2, abs=0.05)
    times_s = [row["stride_time_s"] for row in query(bedside.data, "SELECT * FROM strides")]
    assert len(times_s) >= 8
    assert 1.15 < min(times_s) < max(times_s) < 1.45


def test_a_device_that_floods_costs_the_others_nothing(bedside):
    def flood():
        while not stop.is_set():
            frames = Replay(recording("normal-gait", 48), BENS["left"]).frames()
            port.write(b"".join(frame for _, frame in frames) * 10, 1)

    stop = threading.Event()
    with bedside.running() as hub, bedside.receiver("usb1") as port:
        (thread := threading.Thread(target=flood)).start()
        try:
            wait_for(lambda: "usb1 is sending far too much" in hub.get())
            assert bedside.walk() == 1
            assert len(adas_stride_times_s(bedside)) > 25  # so her walk also ended on time
        finally:
            stop.set()
            thread.join()
        assert [each["lost_frame_count"] for each in hub.wearer("Ada")["devices"]] == [0, 0]


def test_an_error_in_one_wearers_analysis_leaves_the_other_cued(bedside):
    with bedside.running(sys.executable, "-c", BREAKING_BEN, stderr=subprocess.PIPE) as hub:
        wait_for(
            lambda: (
                bedside.walk("normal-gait", 12, first_id=BENS["left"])
                or hub.wearer("Ben")["analysis_failed"]
            )
        )
        assert bedside.walk() == 1
        assert len(adas_stride_times_s(bedside)) > 25
        assert not hub.wearer("Ada")["analysis_failed"]
        assert hub.stop() == 0
        assert hub.process.stderr.read().count("Wearer 2: the analysis failed") == 1


def test_a_second_hub_on_the_same_data_is_refused_and_disturbs_nothing(bedside):
    with bedside.running():
        assert "another hub" in refusal("run", cwd=bedside.folder)
        assert "the hub is running" in refusal("restore", os.devnull, cwd=bedside.folder)
        assert bedside.walk() == 1
        assert "already here" in refusal("wearer", "add", "Ben", cwd=bedside.folder)


def test_systemd_is_told_when_the_hub_is_ready_alive_and_stopping(bedside):
    address = f"stridehub-test-{os.getpid()}"
    with closing(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)) as systemd:
        systemd.bind("\0" + address)
        systemd.settimeout(PATIENCE_S)
        asked = {"NOTIFY_SOCKET": f"@{address}", "WATCHDOG_USEC": "2000000"}
        with bedside.running(env=os.environ | asked) as hub:
            said = [systemd.recv(500).split()[0] for _ in range(3)]
            hub.stop()
            wait_for(lambda: systemd.recv(500) == b"STOPPING=1")
    assert said == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
