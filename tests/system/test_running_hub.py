import os
import signal
import socket
import subprocess
import sys
from contextlib import closing

import pytest
from playwright.sync_api import expect

from stridehub.simulator.virtual_port import VirtualPort
from tests.support.models import DEMO_MODEL
from tests.support.processes import (
    BIN,
    PATIENCE_S,
    query,
    refusal,
    running,
    stridehub,
    wait_for,
    write_settings,
)
from tests.support.walks import simulated_file

BUZZER = '[[cue_output]]\nname = "bedside"\npin = 17\n'
NAME = "<img src=x onerror=alert(1)> O'Neil"


def test_from_an_empty_hub_to_a_cue_as_the_page_shows_it(tmp_path, page):
    folder = tmp_path / ("a long path " * 10)  # too long for a socket's address
    folder.mkdir()
    write_settings(folder, 'gpio = "mock"\n' + BUZZER)
    short = simulated_file(tmp_path / "short.csv", "normal-gait", 3)
    long = simulated_file(tmp_path / "long.csv", "slouched", 40, take=3)

    def do(*arguments):
        return stridehub(*arguments, cwd=folder)

    with running("run", cwd=folder) as hub:
        page.goto(hub.url)
        body = page.locator("body")
        for words in ("No wearers yet", "Not found", "is a mock pin", "not a fall alarm"):
            expect(body).to_contain_text(words)

        do("replay", short, "--port", "shoes", "--virtual", "--speed", 0)
        expect(body).to_contain_text("2 devices heard, but not paired")
        assert "f11e0001  left   just now        (not paired)" in do("device", "list").stdout
        do("wearer", "add", NAME, "--simulated")
        for device in ("f11e0001", "f11e0002"):
            do("device", "pair", device, NAME)
        do("model", "install", DEMO_MODEL, NAME)
        do("wearer", "cues", NAME, "--on", "--quiet-hours", "none")
        assert "already here" in refusal("wearer", "add", NAME, cwd=folder)
        expect(body).to_contain_text("Left shoe not heard yet")
        expect(body).not_to_contain_text("not paired")

        page.goto(hub.url + "wearers/1/now")
        do("replay", long, "--port", "shoes", "--virtual", "--speed", 5)
        for words in (NAME, "1 today", "Slouching for 100%", "Swing time", "Last walk"):
            expect(page.locator("main")).to_contain_text(words)
        assert page.locator("main img").count() == 0
        for width in (360, 1024):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width

        page.locator("summary").click()
        do("wearer", "scoring", NAME, "--weight", "stance=1")
        expect(page.locator(".parts tr")).to_have_text(["Stance time 100%"], use_inner_text=True)
        expect(page.locator("#lost")).to_be_hidden()
        assert hub.stop() == 0
        expect(page.locator("#lost")).to_contain_text("Lost contact with the hub")


def test_replay_through_an_existing_port_and_twice_over(tmp_path):
    walk = simulated_file(tmp_path / "walk.csv", "normal-gait", 20)
    write_settings(tmp_path)
    stridehub("wearer", "add", "Ada", cwd=tmp_path)
    stridehub("device", "pair", "10", "Ada", "--foot", "left", cwd=tmp_path)
    with closing(VirtualPort()) as sent, closing(VirtualPort()) as heard:
        (tmp_path / "shoes").symlink_to(heard.path)
        with running("run", cwd=tmp_path) as hub:
            wait_for(lambda: hub.status()["hub"]["links"][0]["problem"] is None)
            for _ in range(2):
                command = [BIN / "stridehub", "replay", walk, "--port", sent.path]
                with subprocess.Popen([*command, "--speed", "40", "--device-id", "10"]) as replay:
                    while (ended := replay.poll() is not None, data := sent.read()) != (True, b""):
                        assert heard.write(data, PATIENCE_S), ended
                assert replay.returncode == 0
            wait_for(lambda: len(query(tmp_path / "data", "SELECT * FROM walks")) == 2)
    first, second = query(tmp_path / "data", "SELECT stride_count, duration_s FROM walks")
    assert first == second
    assert first["stride_count"] > 12


def test_a_second_hub_a_busy_port_and_an_unusable_folder_are_refused(tmp_path):
    config = write_settings(tmp_path)
    with running("run", "--config", config) as hub:
        assert "another hub" in refusal("run", "--config", config)
        assert hub.status()["wearers"] == []
    with socket.create_server(("127.0.0.1", 0)) as taken:
        config.write_text(f"[web]\nport = {taken.getsockname()[1]}\n")
        assert "Choose another port" in refusal("run", "--config", config)
    assert "data folder" in refusal("demo", "--data-dir", config)


def test_a_killed_hub_leaves_nothing_in_the_way(tmp_path):
    write_settings(tmp_path)
    with running("run", cwd=tmp_path) as hub:
        stridehub("wearer", "add", "Ada", cwd=tmp_path)
        hub.process.kill()
    stridehub("wearer", "add", "Ben", cwd=tmp_path)
    with running("run", cwd=tmp_path) as hub:
        assert [each["name"] for each in hub.status()["wearers"]] == ["Ada", "Ben"]


@pytest.mark.parametrize(
    ("driver", "words"), [("absent", "GPIO is not available"), ("mock", "is a mock pin")]
)
def test_a_pin_that_cannot_sound_is_on_the_page(tmp_path, driver, words):
    write_settings(tmp_path, BUZZER)
    with running("run", cwd=tmp_path, env=os.environ | {"GPIOZERO_PIN_FACTORY": driver}) as hub:
        assert words in hub.get()


SIGNALLED = """
import os, sys
from pathlib import Path
from gpiozero.pins.mock import MockFactory
from stridehub.hub.process import open_hub, stop_on_signals
from stridehub.hub.settings import CueOutput, Settings

for number in sys.argv[2:]:
    factory = MockFactory()
    settings = Settings(Path(sys.argv[1]), port=0, cue_outputs=(CueOutput("bedside", 17),))
    with stop_on_signals() as stop, open_hub(settings, pin_factory=factory) as hub:
        factory.pin(17).state = True
        os.kill(os.getpid(), int(number))
        hub.run(stop)
    print([int(each.state) for each in factory.pin(17).states])
"""


def test_each_signal_that_ends_the_hub_leaves_the_pin_off(tmp_path):
    numbers = [signal.SIGTERM, signal.SIGINT, signal.SIGQUIT, signal.SIGHUP, signal.SIGUSR1]
    command = [sys.executable, "-c", SIGNALLED, tmp_path, *(str(int(n)) for n in numbers)]
    output = subprocess.check_output(
        command,
        text=True,
        timeout=PATIENCE_S,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # as if not under nohup
    )
    assert output.splitlines() == ["[0, 1, 0]"] * len(numbers)
