"""Kill the real hub at random moments, in real time, while a wearer walks and staff work."""

import html
import re
import sqlite3
import subprocess
import threading
import time
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import date
from http.client import HTTPException
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from stridehub.simulator.cast import Character
from stridehub.simulator.stage import walking
from stridehub.store.database import DATABASE_NAME, open_for_writing
from tests.support.days import add_days, add_wearer, day_after, steady
from tests.support.processes import BIN, PATIENCE_S, query, wait_for
from tests.support.rig import enrol

ADA = Character("Ada", 1, (("normal-gait", 600),))
FIRST_STRIDE_S = 1.0  # after the port opens


@dataclass
class Tally:
    kill_count: int = 0
    lost_s: list[float] = field(default_factory=list)  # of walking, at each kill
    confirmed: list[str] = field(default_factory=list)  # names that the page said it had added
    alerts_seen: set[int] = field(default_factory=set)  # by wearer
    acknowledged: set[int] = field(default_factory=set)
    faults: list[str] = field(default_factory=list)


def kill_repeatedly(folder, lives_s, least_confirmed=0):
    """`lives_s` holds how long each run lasts, once staff have done `least_confirmed` things."""
    tally = Tally()
    enrol(folder, ADA.name, ADA.device_ids, output="left-shoe", quiet_hours=None)
    _add_declining_wearers(folder, len(lives_s))
    for life_s in lives_s:
        _one_life(folder, life_s, least_confirmed, tally)
        tally.faults += _faults(folder, tally)
    return tally


def _add_declining_wearers(folder, count):
    """Each gets an alert when the hub starts, and one is acknowledged in each life."""
    with closing(open_for_writing(folder / DATABASE_NAME)) as db:
        for number in range(count):
            wearer_id = add_wearer(db, f"Declining {number}", shoes=())
            first = day_after(-27, str(date.today()))
            add_days(db, wearer_id, first, speed=steady(0.6, 20) + steady(0.4, 6))


def _one_life(folder, life_s, least_confirmed, tally):
    with walking([ADA]) as ports:
        serial = "".join(f'[[serial]]\npath = "{port}"\nbaud = 921600\n' for port in ports)
        (folder / "stridehub.toml").write_text(f'data_dir = "."\n[web]\nport = 0\n{serial}')
        command, up_s = [BIN / "stridehub", "run"], []
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
        with subprocess.Popen(command, cwd=folder, **options) as hub:
            staff = threading.Thread(target=_work, args=[hub, up_s, tally])
            staff.start()
            try:
                wait_for(lambda: len(tally.confirmed) >= least_confirmed)
                time.sleep(life_s)
                tally.faults += ["the hub ended by itself"] * (hub.poll() is not None)
                killed_s = time.monotonic()
            finally:
                hub.kill()
            staff.join()
    tally.kill_count += 1
    if up_s:
        newest = "SELECT max(uptime_s + stride_time_s) AS end_s FROM strides"
        saved_to_s = max(query(folder, newest)[0]["end_s"] or 0, up_s[0] + FIRST_STRIDE_S)
        tally.lost_s.append(max(killed_s - saved_to_s, 0))


def _work(hub, up_s, tally):
    """Staff keep busy only in every other life, since a change has strides saved sooner."""
    if not (address := re.search(r"http://\S+", hub.stdout.readline())):
        return
    up_s.append(time.monotonic())
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def visit(path, **form):
        data = urlencode(form | {"token": token}).encode() if form else None
        with browser.open(address[0] + path, data, PATIENCE_S) as reply:
            return html.unescape(reply.read().decode())

    with suppress(OSError, HTTPException):
        token = re.search(r'name="token" value="(\w+)"', visit("setup"))[1]
        rows = re.findall(r'row bad" id="wearer-(\d+)"', visit(""))
        tally.alerts_seen |= set(map(int, rows))
        for number in rows[:1]:
            alert = re.search(r'action="/(wearers/\d+/alerts/\d+)"', visit(f"wearers/{number}"))[1]
            if "Acknowledged" in visit(alert, note="Seen", finding_count=1):
                tally.acknowledged.add(int(number))
        while tally.kill_count % 2 == 0:
            name = f"Name {tally.kill_count} {len(tally.confirmed)}"
            if "is now called" in visit("wearers/2/setup/rename", new_name=name):
                tally.confirmed.append(name)
            time.sleep(0.05)


def _faults(folder, tally):
    try:
        whole = query(folder, "PRAGMA integrity_check") == [{"integrity_check": "ok"}]
    except sqlite3.DatabaseError:
        whole = False
    if not whole or query(folder, "PRAGMA foreign_key_check") or list(folder.glob("damaged*")):
        return ["the database is damaged"]
    journal = " ".join(row["what"] for row in query(folder, "SELECT what FROM journal"))
    notes = {row["wearer_id"]: row["note"] for row in query(folder, "SELECT * FROM alerts")}
    (counts,) = query(
        folder,
        "SELECT count(*) AS rows, (SELECT total(stride_count) FROM days) AS sum FROM strides",
    )
    return [
        *(f"{name} was lost" for name in tally.confirmed if f"called {name}." not in journal),
        *(f"wearer {n}'s alert was lost" for n in tally.alerts_seen - notes.keys()),
        *(f"wearer {n}'s note was lost" for n in tally.acknowledged if not notes.get(n)),
        *["the totals disagree with the strides"] * (counts["rows"] != counts["sum"]),
    ]
