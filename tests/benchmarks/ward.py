"""A real ward and broker, with two hundred simulated hubs, each on a TLS connection of its own."""

import random
import re
import secrets
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack
from pathlib import Path

from stridehub.ward.broker import Connection
from stridehub.ward.messages import encode, topic_of
from tests.benchmarks.live import cpu_s
from tests.support.broker import Mosquitto
from tests.support.browsing import chromium
from tests.support.processes import query, running, wait_for
from tests.support.station import record, status
from tests.validation.figures import Figure

HUBS, ALERTS = 200, 20
EVERY_S = 10.0  # each hub sends a walk and a status this often: far more than a real one


def two_hundred_hubs():
    def send(name, kind, body):
        hubs[name].publish(topic_of(name, kind), encode(body), retain=kind == "status")

    def chatter():
        while not stop.wait(EVERY_S / HUBS):
            name = names[len(walks) % HUBS]
            walks.append(name)
            send(name, "walk", record(str(len(walks)), secrets.token_hex(16), duration_s=20))
            send(name, "status", statuses[name])

    names, walks, stop = [f"room-{n}" for n in range(HUBS)], [], threading.Event()
    statuses, delays_s, rng = {name: status(name) for name in names}, [], random.Random(1)
    with tempfile.TemporaryDirectory() as temporary, ExitStack() as parts:
        mosquitto = parts.enter_context(Mosquitto(Path(temporary) / "broker", ["ward", *names]))
        folder = mosquitto.settings(Path(temporary) / "ward", "ward")
        ward = parts.enter_context(running("ward", cwd=folder, stderr=subprocess.DEVNULL))
        hubs = {
            n: Connection(mosquitto.broker(n), [topic_of(n, "receipt")], lambda *_: None)
            for n in names
        }
        for hub in hubs.values():
            hub.start()
        parts.callback(_stop_all, hubs.values())
        wait_for(lambda: all(hub.is_connected for hub in hubs.values()))
        (thread := threading.Thread(target=chatter)).start()
        parts.callback(stop.set)
        page = parts.enter_context(chromium()).new_page(bypass_csp=True)  # for the wait below
        wait_for(lambda: ward.get().count("Walking as usual") == HUBS)
        page.goto(ward.url)
        began_s, before_s = time.monotonic(), cpu_s(ward.process.pid)
        for name in rng.sample(names, ALERTS):
            time.sleep(rng.uniform(0.5, 1.5))
            statuses[name], raised_s = (
                status(name, "alert", f"Changed in {name}."),
                time.monotonic(),
            )
            send(name, "alert", record("alert", secrets.token_hex(16)))
            send(name, "status", statuses[name])
            page.wait_for_function(
                "words => document.body.textContent.includes(words)", arg=f"Changed in {name}."
            )
            delays_s.append(time.monotonic() - raised_s)
        share = (cpu_s(ward.process.pid) - before_s) / (time.monotonic() - began_s)
        stop.set()
        thread.join()
        wait_for(lambda: len(query(folder, "SELECT 1 FROM ward_records")) == len(walks) + ALERTS)
        peak_kb = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{ward.process.pid}/status").read_text())
    what = f"Alert published to shown in Chromium, slowest of {ALERTS}, {HUBS} simulated hubs"
    yield Figure(what, max(delays_s), "{:.2f} s", at_most=2)
    yield Figure("The ward meanwhile", share, "{:.0%} of a core")
    yield Figure("Its memory", int(peak_kb[1]) / 1024, "{:.0f} MB")


def _stop_all(connections):
    """Together, as each takes a second."""
    threads = [threading.Thread(target=each.stop) for each in connections]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
