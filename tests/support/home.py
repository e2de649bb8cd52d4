"""A hub with something on every page, and names that must stay text."""

import functools
import shutil
import tempfile
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path

from stridehub.simulator.history import Past, write_history
from stridehub.store.database import DATABASE_NAME, open_for_writing
from stridehub.store.passwords import hash_password
from tests.support.client import PASSWORD
from tests.support.days import change
from tests.support.rig import NOON, SHOES, Rig, enrol
from tests.support.walks import STAND

DECLINING, STEADY, NEW = "Zoë O'Brien", "<script>alert(1)</script>", "=1+1"  # wearers 1, 2 and 3
MANAGER, STAFF = "Mo <b>Khan</b>", "Nia"
DEVICES = SHOES | {"belt": 0xA3}
TODAY = date.fromtimestamp(NOON)


@contextmanager
def furnished(folder, accounts=False, **settings):
    """With the loop turning, and the clock still until the test moves it."""
    (folder / DATABASE_NAME).write_bytes(_database())
    if accounts:
        with closing(open_for_writing(folder / DATABASE_NAME)) as db:
            for name in (MANAGER, STAFF):
                change(db, "add_account", account=name, password_hash=_hash(name))
    with Rig(folder, **settings) as rig:
        rig.now_s += 120  # past what the database holds
        with rig.ticking():
            yield rig


def addresses(app, method):
    """An address for every route, and for each choice that a route spells out."""
    for rule in app.url_map.iter_rules():
        if method in rule.methods:
            choices = [{}]
            for name, converter in rule._converters.items():
                values = sorted(getattr(converter, "items", ["page.css" if "file" in name else 1]))
                choices = [each | {name: value} for each in choices for value in values]
            yield from (rule.build(each)[1] for each in choices)


@functools.cache
def _hash(name):
    return hash_password(PASSWORD, name)


@functools.cache
def _database():
    folder = Path(tempfile.mkdtemp())
    enrol(folder, DECLINING, DEVICES)
    enrol(folder, STEADY, {"left": 0xB1, "right": 0xB2}, model=None)
    enrol(folder, NEW, {}, model=None)
    with closing(open_for_writing(folder / DATABASE_NAME)) as db, db.atomic():
        classes = {"normal-gait": 1.0, STAND: 1.0}
        write_history(db, 1, Past(0.7, 2.0, 2, 40, 13, 0.3, classes, 5), TODAY, 35, True)
        write_history(db, 2, Past(0.5, 1.2, 2, 20, 13), TODAY, 35, False)
    with Rig(folder) as rig:
        rig.walk((STAND, 3), ("slouched", 32), ("sitting", 10), shoes=DEVICES)
    content = (folder / DATABASE_NAME).read_bytes()
    shutil.rmtree(folder)
    return content
