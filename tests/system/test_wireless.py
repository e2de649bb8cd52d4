"""The real hub, with bleak's real backend on a fake BlueZ, and with a phone on Wi-Fi."""

import json
import os
import threading
import time
import urllib.error
import urllib.request
from contextlib import contextmanager

import numpy as np
import pytest

from stridehub.simulator.shoes import shoe_frames
from stridehub.wire.codec import Decoder
from stridehub.wire.frames import Battery, Summary
from stridehub.wire.sender import Sender
from tests.support.bluez.service import FakeBlueZ
from tests.support.processes import LOCAL, PATIENCE_S, query, refusal, running, stridehub, wait_for
from tests.support.sensor_logger import messages
from tests.support.walks import STAND, simulate

DEVICES = {"left": 0xA1, "belt": 0xA3}
SHOE, ADVERTISED, IDENTITY = "C0:00:00:00:00:01", "4A:00:00:00:00:02", "C0:00:00:00:00:02"


def settings(folder, section):
    (folder / "stridehub.toml").write_text(f"[web]\nport = 0\n{section}\n")
    stridehub("wearer", "add", "Ada", cwd=folder)


@contextmanager
def heartbeats(peripherals):
    stop = threading.Event()
    senders = {place: Sender(DEVICES[place], place) for place in peripherals}

    def beat():
        while not stop.wait(0.1):
            for place, each in peripherals.items():
                each.notify(senders[place].frame(time.monotonic(), Battery(3900, low=False)))

    thread = threading.Thread(target=beat)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def test_a_phone_and_a_shoe_pair_and_reach_the_database_over_bluetooth(tmp_path, page):
    settings(tmp_path, "[bluetooth]")
    with FakeBlueZ() as bluez:
        options = {"cwd": tmp_path, "env": os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": bluez.address}}
        phone = bluez.add("phone", ADVERTISED, identity=IDENTITY)
        peripherals = {"left": bluez.add("nordic", SHOE), "belt": phone}
        neighbour = bluez.add("hm10", "C0:00:00:00:00:09", name="\x1b[2Jnext door")
        with running("run", **options) as hub, heartbeats(peripherals):
            wait_for(lambda: len(hub.status()["hub"]["bluetooth"]["nearby"]) == 3)
            listing = stridehub("device", "list", **options).stdout
            assert (f"{ADVERTISED}  phone" in listing, "\x1b" in listing) == (True, False)
            done = stridehub("device", "pair", ADVERTISED.lower(), "Ada", **options)
            assert "belt phone" in done.stdout
            page.goto(hub.url + "setup")
            page.locator(".title", has_text=SHOE).get_by_role("button", name="Connect").click()
            page.get_by_label("Whose is it?").select_option(label="Ada", timeout=1000 * PATIENCE_S)
            page.get_by_role("button", name="Pair").click()
            assert "as Ada's left shoe" in page.locator("#said").inner_text()
        stored = query(tmp_path / "data", "SELECT bluetooth_address FROM devices ORDER BY id")
        assert [row["bluetooth_address"] for row in stored] == [SHOE, IDENTITY]

        with running("run", **options) as hub:
            for each in peripherals.values():
                each.wait_until_subscribed()
            walk = simulate((STAND, 4), ("limp", 30), (STAND, 3))
            for _, place, data in shoe_frames([walk], DEVICES):
                assert peripherals[place].notify(data)
            wait_for(lambda: hub.wearer("Ada")["last_walk"] and hub.wearer("Ada")["last_belt_walk"])
            ada = hub.wearer("Ada")
            assert "Bluetooth is ready" in hub.get()
            bluez.power(False)
            wait_for(lambda: "Bluetooth is not working" in hub.get())
    assert ada["stride_count"] >= 18
    assert ada["recent"]["speed_m_s"] == pytest.approx(0.56, abs=0.05)
    assert (ada["asymmetry"]["longer_side"], neighbour.connect_count) == ("left", 0)
    assert Decoder().feed(phone.written)[0][0].body == Summary("Ready. This phone is for Ada.")


def test_no_bluetooth_at_all_is_a_status(tmp_path):
    settings(tmp_path, "[bluetooth]")
    no_bus = os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/none"}
    with running("run", cwd=tmp_path, env=no_bus) as hub:
        wait_for(lambda: "Bluetooth is not working" in hub.get())
        assert "not working" in refusal("device", "pair", SHOE, "Ada", cwd=tmp_path)
        assert hub.stop() == 0


def push(url, message):
    try:
        with LOCAL.open(urllib.request.Request(url, json.dumps(message).encode())) as reply:
            return reply.status
    except urllib.error.HTTPError as error:
        with error:
            return error.code


def test_an_iphone_pushes_until_its_address_is_revoked(tmp_path):
    settings(tmp_path, '[push]\nhost = "127.0.0.1"\nport = 0')
    walk = simulate((STAND, 2), ("limp", 30))
    batches = messages(walk.belt(np.arange(3200) / 100), "iphone")
    batches[10:12] = batches[11], batches[10]
    with (tmp_path / "log").open("w") as log, running("run", cwd=tmp_path, stderr=log) as hub:
        old, url = (
            stridehub("phone", "add", "Ada", "--iphone", cwd=tmp_path).stdout.strip()
            for _ in range(2)
        )
        assert push(old, batches[0]) == 499
        assert {push(url, each) for each in batches} == {200}
        assert push(url.partition("push/")[0] + "api/status", {}) == 404
        stridehub("phone", "revoke", "Ada", cwd=tmp_path)
        assert push(url, batches[0]) == 499
        ada = wait_for(lambda: hub.wearer("Ada")["last_belt_walk"] and hub.wearer("Ada"))
    assert ada["asymmetry"]["longer_side"] == "left"
    assert ada["asymmetry"]["percent"] == pytest.approx(20, abs=4)
    token = url.rpartition("/")[2].encode()
    assert not any(token in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
