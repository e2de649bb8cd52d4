"""A week of the hub on a wound clock. Print its memory in MB after each day, and then its peak."""

import pickle
import re
import sys
import time
import urllib.request
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from stridehub.hub.clock import Clock
from stridehub.hub.process import open_hub
from stridehub.hub.settings import Settings
from stridehub.links.inbox import Arrival
from stridehub.wire.codec import Decoder

WALKS_A_DAY = 8
PAGES = ("", "api/status", "wearers/1", "wearers/2/now", "wearers/3/summary", "wearers/4/walks")
MONDAY = time.mktime((2027, 1, 11, 0, 0, 0, 0, 0, -1))


class Radio:
    name = "radio"

    def send(self, data):
        return True


def memory_mb(key):
    return int(re.search(rf"{key}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


folder, now, radio = Path(sys.argv[1]), SimpleNamespace(s=0.0), Radio()
bursts = pickle.loads((folder / "walk").read_bytes())
browser = urllib.request.build_opener(urllib.request.ProxyHandler({}))
with open_hub(
    Settings(folder, port=0), Clock(lambda: True, lambda: now.s, lambda: MONDAY + now.s)
) as hub:
    for day in range(7):
        for walk in range(WALKS_A_DAY):
            began_s, decoder = 86_400 * day + 3600 * (9 + walk), Decoder()
            for due_s, _, data in bursts:
                now.s = began_s + due_s
                for frame, _ in decoder.feed(data):
                    switched_on = replace(frame, boot=WALKS_A_DAY * day + walk)
                    hub.status.inbox.put(Arrival(switched_on, now.s, radio))
                hub.loop.step(wait_s=0)
            now.s += 60
            hub.loop.step(wait_s=0)
            hub.status.housekeeper.do_chores()
            for path in PAGES:
                browser.open(hub.url + path).read()
        assert not any(each["analysis_failed"] for each in hub.loop.snapshot.wearers)
        print(memory_mb("VmRSS"), flush=True)
print(memory_mb("VmHWM"))
