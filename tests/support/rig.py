"""The hub's loop, store and pins, on a clock that the test winds."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count

from gpiozero.pins.mock import MockFactory

from stridehub.cli.model import install_models
from stridehub.hub.clock import Clock
from stridehub.hub.control import make_change
from stridehub.hub.process import open_hub
from stridehub.hub.settings import CueOutput, Settings
from stridehub.links.inbox import Arrival
from stridehub.simulator.cast import Actor
from stridehub.simulator.shoes import shoe_frames
from stridehub.wire.codec import Decoder
from tests.support.client import Client
from tests.support.models import DEMO_MODEL
from tests.support.processes import query, wait_for
from tests.support.walks import simulate

NOON = time.mktime((2027, 1, 15, 12, 0, 0, 0, 0, -1))
PIN = 17
SHOES = {"left": 0xA1, "right": 0xA2}
ONE_CUE = [False, True, False, True, False]


def enrol(folder, name="Ada", shoes=SHOES, model=DEMO_MODEL, simulated=True, **rules):
    make_change(folder, "add_wearer", name=name, simulated=simulated)
    for foot, device_id in shoes.items():
        make_change(folder, "pair_device", device_id=device_id, name=name, foot=foot)
    if model:
        install_models(folder, name, model)
        rules = {"enabled": True, "output": "bedside"} | rules
        make_change(folder, "set_cue_rules", name=name, rules=rules)


class Radio:
    name = "test radio"

    def __init__(self):
        self.sent = []

    def send(self, data):
        self.sent += [frame for frame, _ in Decoder().feed(data)]
        return True


class Rig:
    def __init__(self, folder, pin_factory=None, output=None, **settings):
        self.folder, self.radio = folder, Radio()
        self.now_s, self.unix_offset_s, self.synchronised = 1000.0, NOON - 1000, True
        self.factory = pin_factory or MockFactory()
        self._settings = Settings(
            folder, port=0, cue_outputs=(output or CueOutput("bedside", PIN),), **settings
        )
        self._takes = count(10)

    def __enter__(self):
        clock = Clock(
            lambda: self.synchronised, lambda: self.now_s, lambda: self.now_s + self.unix_offset_s
        )
        self._context = open_hub(self._settings, clock, self.factory)
        self.hub = self._context.__enter__()
        return self

    def __exit__(self, *error):
        return self._context.__exit__(*error)

    def walk(self, *script, shoes=SHOES, change=lambda time_s, frame: [frame], simulated=True):
        """Shoes that are switched on now, and follow a script. `change` is the air between."""
        for _ in self._send([simulate(*script, take=next(self._takes))], shoes, change, simulated):
            pass

    @contextmanager
    def acting(self, character, change=lambda time_s, frame: [frame], speed=30, shoes=SHOES):
        """On a thread, the first wearer follows a routine, and does as an enrolment asks."""
        actor, stop = Actor(character), threading.Event()

        def act():
            for time_s in self._send(actor.walks(), shoes, change, simulated=True):
                take = (self.hub.loop.snapshot.wearers[0]["enrolment"] or {}).get("take")
                actor.ask(take and take["label"], time_s)
                if stop.wait(0.05 / self.speed):
                    return

        self.speed, thread = speed, threading.Thread(target=act)
        thread.start()
        try:
            wait_for(lambda: self.hub.loop.snapshot.wearers[0]["state"] != "not_measuring")
            yield
        finally:
            stop.set()
            thread.join()

    @contextmanager
    def ticking(self):
        """The loop turns on a thread, as a request needs it to, with the clock held still."""

        def turn():
            while not stop.is_set():
                self.hub.loop.run_soon(lambda: None)  # or it would take no snapshot
                self.hub.loop.step(wait_s=0.02)

        stop = threading.Event()
        thread = threading.Thread(target=turn)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def change(self, change, /, **arguments):
        """For tests that turn the loop themselves."""
        with ThreadPoolExecutor(1) as pool:
            done = pool.submit(self.ask, "change", change=change, arguments=arguments)
            while not done.done():
                self.hub.loop.step(wait_s=0.002)
        return done.result()

    def client(self):
        return Client(self.hub.app)

    def ask(self, request, **arguments):
        return self.hub.desk.ask(request, **arguments)

    def _send(self, walks, shoes, change, simulated):
        began_s, decoder = self.now_s, Decoder()
        for time_s, _, data in shoe_frames(walks, shoes, simulated):
            self.now_s = began_s + time_s
            for sent, _ in decoder.feed(data):
                for frame in change(time_s, sent):
                    self.hear(frame)
            self.hub.loop.step(wait_s=0)
            yield time_s

    def hear(self, frame, delay_s=0.0):
        self.hub.status.inbox.put(Arrival(frame, self.now_s - delay_s, self.radio))

    def wait(self, seconds):
        self.now_s += seconds
        self.hub.loop.step(wait_s=0)

    def status(self):
        self.wait(0.3)
        self.hub.status.writer.submit(lambda db: None).result()
        return self.hub.status.read()

    def wearer(self, number=0):
        return self.status()["wearers"][number]

    def rows(self, table):
        self.status()
        return query(self.folder, f"SELECT * FROM {table}")

    @property
    def pin_states(self):
        return [bool(each.state) for each in self.factory.pin(PIN).states]
