"""The hub's Bluetooth links alone, with quick timings, and ways to watch them."""

import asyncio
import gc
import json
import time
from dataclasses import replace
from pathlib import Path

from stridehub.links.ble import BleLinks, Timings
from stridehub.links.inbox import Inbox
from stridehub.wire.codec import encode
from stridehub.wire.frames import Battery, Frame, Summary
from tests.support.processes import PATIENCE_S, wait_for

LEFT, RIGHT, NEIGHBOUR = "C0:00:00:00:00:01", "C0:00:00:00:00:02", "C0:00:00:00:00:03"
PRIVATE, IDENTITY = "5A:00:00:00:00:01", "A4:00:00:00:00:01"
NEVER_S = 10 * PATIENCE_S
# Pauses are short. Limits are out of reach, except where a test is about one.
QUICK = Timings(
    poll_s=0.01,
    check_s=0.05,
    answer_s=NEVER_S,
    scan_s=0.1,
    scan_rest_s=0.1,
    missing_s=NEVER_S,
    nearby_s=NEVER_S,
    connect_s=NEVER_S,
    pair_s=NEVER_S,
    silence_s=NEVER_S,
    command_s=NEVER_S,
    first_retry_s=0.001,
    longest_retry_s=0.02,
    disconnect_s=10.0,  # a cancellation that bleak swallows waits this out
)


def frame(device_id):
    return Frame(device_id, 1, 1, 0, Battery(3700, False))


def long_frame(device_id):
    return Frame(device_id, 1, 1, 0, Summary("Steps were even today. " * 4))


class Hub:
    def __init__(self, wanted, adapter=None, capacity=100, **timings):
        self.inbox = Inbox(capacity)
        self.renames = []
        self.links = BleLinks(
            self.inbox,
            time.monotonic,
            adapter,
            lambda old, new: self.renames.append((old, new)),
            replace(QUICK, **timings),
        )
        self.links.want(wanted)
        self.links.start()

    def status(self):
        return json.loads(json.dumps(self.links.status()))

    def problems(self):
        return [each["problem"] for each in self.status()["links"]]

    def nearby(self):
        return [each["address"] for each in self.status()["nearby"]]

    def hear(self, peripheral, sent=None):
        """Checks that a frame gets through, and gives the link that it came by."""
        sent = sent or frame(1)
        peripheral.wait_until_subscribed()
        assert peripheral.notify(encode(sent))
        (arrival,) = self.inbox.take(PATIENCE_S)
        assert arrival.frame == sent
        return arrival.link


def logged(caplog, name):
    lines = (each.getMessage().partition(": ") for each in caplog.records)
    return [text for subject, _, text in lines if subject == name]


def wait_for_more(count, more=3):
    target = count() + more
    wait_for(lambda: count() >= target)


def held(bluez):
    """Descriptors, bus connections and tasks."""
    gc.collect()
    tasks = sum(type(each) is asyncio.Task and not each.done() for each in gc.get_objects())
    return len(list(Path("/proc/self/fd").iterdir())), bluez.client_count(), tasks


def holds_no_more(bluez, before):
    return all(now <= then for now, then in zip(held(bluez), before, strict=True))
