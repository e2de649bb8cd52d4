"""Every page of the real hub, with a year of data for eight wearers."""

import subprocess
import tempfile
import time
from contextlib import closing
from datetime import date
from pathlib import Path

from stridehub.simulator.history import Past, write_history
from stridehub.store.database import DATABASE_NAME, open_for_writing
from stridehub.store.setup_copy import RAW_TABLES
from tests.support.days import change, day_after
from tests.support.home import addresses
from tests.support.processes import running
from tests.support.rig import Rig, enrol
from tests.support.walks import STAND
from tests.validation.figures import Figure

WEARERS, DAYS, COPIES_A_DAY = 8, 365, 2
TRIES = 5


def year_of_pages():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = _fill(folder)
        size_mb = (folder / DATABASE_NAME).stat().st_size / 1e6
        (folder / "stridehub.toml").write_text('data_dir = "."\n[web]\nport = 0\n')
        with running("run", cwd=folder, stderr=subprocess.DEVNULL) as hub:
            times_ms = {path: [_milliseconds(hub, path) for _ in range(TRIES)] for path in paths}
    what = f"with a year of {WEARERS} wearers ({size_mb:,.0f} MB)"
    for words, picked in (("first", lambda own: own[0]), ("later", lambda own: max(own[1:]))):
        slowest = max(paths, key=lambda path: picked(times_ms[path]))
        title = f"The slowest of {len(paths)} pages {what}, {words} visits: `{slowest}`"
        yield Figure(title, picked(times_ms[slowest]), "{:.0f} ms", at_most=200)
    yield Figure(f"The first page, {what}", max(times_ms["/"][1:]), "{:.0f} ms", at_most=200)


def _fill(folder):
    """Real rows of a five-minute walk, copied through the year. Return the pages."""
    devices = [{"left": 3 * n + 1, "right": 3 * n + 2, "belt": 3 * n + 3} for n in range(WEARERS)]
    for number, own in enumerate(devices):
        enrol(folder, f"W{number}", own, output="left-shoe")
    with Rig(folder) as rig:
        rig.walk((STAND, 60), ("slouched", 300), ("sitting", 15), shoes=devices[0])
        paths = [
            path
            for path in addresses(rig.hub.app, "GET")
            if not path.startswith("/enrol/") and path != "/models/1.zip"
        ]
    today = date.today()
    with closing(open_for_writing(folder / DATABASE_NAME)) as db, db.atomic():
        for table in ("hours", "days", "day_classes"):
            db.execute(f"DELETE FROM {table}")
        for table in RAW_TABLES:
            _copy(db, table)
        for number in range(WEARERS):
            past = Past(0.5, 2.0, 3, 30, 13, 0.3, {"normal-gait": 1, STAND: 1}, declining_days=9)
            write_history(db, number + 1, past, today, DAYS, has_phone=True)
        # A wearer is heard at every hour, and not only in those in which they walk.
        db.execute(
            "INSERT INTO hours (wearer_id, day, hour, baseline_id, heard_s) "
            "SELECT wearer_id, day, (hour + 12) % 24, baseline_id, 3600 FROM hours"
        )
        for quarter in range(4):
            first, last = (day_after(n - 91 * quarter, str(today)) for n in (-91, 0))
            change(db, "add_episode", name="W0", title=f"Quarter {quarter}", first=first, last=last)
    return [*paths, "/wearers/1?span=week", f"/wearers/1?span=day&day={day_after(-1, str(today))}"]


def _copy(db, table):
    columns = [name for name in db[table].columns_dict if name not in ("id", "wearer_id", "at")]
    db.execute(f"CREATE TEMP TABLE seed AS SELECT * FROM {table}")
    db.execute(
        "WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n LIMIT ?) "
        f"INSERT INTO {table} (wearer_id, at, {', '.join(columns)}) "
        f"SELECT 1 + i % {WEARERS}, ? + i * ?, {', '.join(columns)} "
        "FROM n CROSS JOIN seed",
        [
            DAYS * COPIES_A_DAY * WEARERS,
            time.time() - 86_400 * DAYS,
            86_400 / COPIES_A_DAY / WEARERS,
        ],
    )
    db.execute("DROP TABLE seed")


def _milliseconds(hub, path):
    began_s = time.perf_counter()
    hub.get(path[1:])
    return 1000 * (time.perf_counter() - began_s)
