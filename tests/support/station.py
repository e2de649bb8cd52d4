"""A ward in this process."""

import threading
from contextlib import contextmanager

from stridehub.hub.settings import Settings
from stridehub.hub.ward_process import open_ward
from tests.support.processes import wait_for


@contextmanager
def station(folder, broker):
    stop = threading.Event()
    with open_ward(Settings(folder, port=0), broker) as ward:
        thread = threading.Thread(target=ward.run, args=[stop])
        thread.start()
        try:
            wait_for(lambda: ward.collector.connection.is_connected)
            yield ward
        finally:
            stop.set()
            thread.join()


def status(title="Room 2", need="usual", sentence="Walking as usual", name="Ben", **changes):
    """Of a hub with one wearer."""
    wearer = {"id": 1, "name": name, "simulated": True, "need": need, "sentence": sentence}
    own = {"online": True, "title": title, "url": "https://room-2.local:8080/", "faults": []}
    wearers = {"b" * 32: wearer | {"equipment": ""}}
    return own | {"unconfirmed_through": 0, "wearers": wearers} | changes


def record(key="1", token="c" * 32, **values):
    return {"token": token, "wearer": "b" * 32, "name": "Ben", "key": key, "record": values}
